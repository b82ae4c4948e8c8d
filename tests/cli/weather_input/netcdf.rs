//! A writer of small netCDF classic files, which GDAL's own writer would tidy too much.

/// Each variable holds float64 values, and each attribute text.
#[derive(Default)]
pub struct NetCdf {
    dimensions: Vec<(String, usize)>,
    /// Each variable's entry in the header, up to its start, and its values.
    variables: Vec<(Vec<u8>, Vec<f64>)>,
}

impl NetCdf {
    pub fn dimension(mut self, name: &str, size: usize) -> Self {
        self.dimensions.push((name.to_owned(), size));
        self
    }

    /// A dimension with its coordinate variable.
    pub fn axis(self, name: &str, attributes: &[(&str, &str)], values: &[f64]) -> Self {
        (self.dimension(name, values.len())).variable(name, &[name], attributes, |at| values[at[0]])
    }

    /// `value` is given the index along each dimension.
    pub fn variable(
        mut self,
        name: &str,
        dimensions: &[&str],
        attributes: &[(&str, &str)],
        value: impl Fn(&[usize]) -> f64,
    ) -> Self {
        let mut entry = [text(name), number(dimensions.len())].concat();
        let mut indices = vec![Vec::new()];
        for name in dimensions {
            let id = self
                .dimensions
                .iter()
                .position(|own| own.0 == *name)
                .unwrap();
            entry.extend(number(id));
            let size = self.dimensions[id].1;
            indices = (indices.iter())
                .flat_map(|outer| (0..size).map(move |i| [outer, &[i][..]].concat()))
                .collect();
        }
        let attributes = attributes
            .iter()
            .map(|(key, value)| [text(key), number(2), text(value)].concat());
        entry.extend(
            [
                list(12, attributes.collect()),
                number(6),
                number(8 * indices.len()),
            ]
            .concat(),
        );
        self.variables
            .push((entry, indices.iter().map(|at| value(at)).collect()));
        self
    }

    pub fn bytes(&self) -> Vec<u8> {
        let header = |mut start: usize| {
            let dimensions = self
                .dimensions
                .iter()
                .map(|(name, size)| [text(name), number(*size)].concat());
            let variables = self.variables.iter().map(|(entry, values)| {
                let entry = [entry.clone(), number(start)].concat();
                start += 8 * values.len();
                entry
            });
            let lists = [
                list(10, dimensions.collect()),
                list(12, Vec::new()),
                list(11, variables.collect()),
            ];
            [b"CDF\x01".to_vec(), number(0), lists.concat()].concat()
        };
        let values = self.variables.iter().flat_map(|own| &own.1);
        (header(header(0).len()).into_iter())
            .chain(values.flat_map(|value| value.to_be_bytes()))
            .collect()
    }
}

fn number(value: usize) -> Vec<u8> {
    (value as u32).to_be_bytes().into()
}

fn text(text: &str) -> Vec<u8> {
    let mut bytes = [number(text.len()), text.into()].concat();
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    bytes
}

fn list(tag: usize, items: Vec<Vec<u8>>) -> Vec<u8> {
    let tag = if items.is_empty() { 0 } else { tag };
    [number(tag), number(items.len()), items.concat()].concat()
}
