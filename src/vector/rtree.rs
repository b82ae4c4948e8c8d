//! A GeoPackage's spatial index, packed in one go.
//!
//! GDAL before 3.8 reads every geometry back and has SQLite insert the boxes one by one, which takes
//! longer than writing the features did. Here they are packed by Sort-Tile-Recursive (Leutenegger,
//! Lopez and Edgington, 1997) and written straight to the tables in which SQLite keeps an R-tree.

use gdal::Dataset;
use gdal::errors::Result;
use geo_types::{Geometry, Rect};

use super::sql;
use crate::feature::bounds;

/// The release from which GDAL packs the index itself.
const GDAL_3_8: u32 = 3_080_000;

const ROOT: i64 = 1;
/// A node starts with the tree's depth, which only the root fills in, and its number of cells.
const NODE_HEADER_SIZE: usize = 4;
const CELL_SIZE: usize = 24;
const STATEMENT_SIZE: usize = 1 << 18;

/// A feature or a node, and the box round it.
#[derive(Clone, Copy)]
struct Cell {
    id: i64,
    /// The least and greatest x, then y.
    limits: [f32; 4],
}

/// Gathers the boxes of a layer's features, in place of the trigger that indexes each as it comes.
pub(super) struct Packer {
    table: String,
    trigger: String,
    cells: Vec<Cell>,
}

impl Packer {
    /// For a layer that is still empty. `None` if it has no index, or GDAL needs no help.
    pub fn take_over(dataset: &Dataset, layer: &str) -> Result<Option<Self>> {
        if gdal::version::VersionInfo::version_num()
            .parse()
            .is_ok_and(|version: u32| version >= GDAL_3_8)
        {
            return Ok(None);
        }
        let table = format!("rtree_{layer}_{}", sql::geometry_column(dataset, layer)?);
        let name = format!("{table}_insert");
        let query = format!(
            "SELECT sql FROM sqlite_master WHERE type = 'trigger' AND name = {}",
            sql::text(&name)
        );
        let Some(trigger) = sql::run(dataset, &query)? else {
            return Ok(None);
        };
        sql::run(dataset, &format!("DROP TRIGGER {}", sql::name(&name)))?;
        Ok(Some(Self {
            table,
            trigger,
            cells: Vec::new(),
        }))
    }

    pub fn add(&mut self, id: u64, geometry: &Geometry) {
        let outlines = match geometry {
            Geometry::Point(point) => vec![std::slice::from_ref(&point.0)],
            Geometry::LineString(line) => vec![&line.0[..]],
            Geometry::Polygon(polygon) => vec![&polygon.exterior().0[..]],
            Geometry::MultiPolygon(parts) => {
                parts.iter().map(|part| &part.exterior().0[..]).collect()
            }
            _ => Vec::new(),
        };
        let boxes = outlines
            .into_iter()
            .filter(|points| !points.is_empty())
            .map(bounds)
            .map(rounded_outward);
        self.cells.extend(boxes.reduce(union).map(|limits| Cell {
            id: id as i64,
            limits,
        }));
    }

    /// Writes the tree from its leaves up, and puts the trigger back for later edits.
    pub fn finish(self, dataset: &Dataset) -> Result<()> {
        let [nodes, rowids, parents] =
            ["node", "rowid", "parent"].map(|part| sql::name(&format!("{}_{part}", self.table)));
        let node_size = sql::run(dataset, &format!("SELECT length(data) FROM {nodes}"))?;
        let node_size: usize = node_size
            .and_then(|size| size.parse().ok())
            .unwrap_or_default();
        let capacity = (node_size.saturating_sub(NODE_HEADER_SIZE) / CELL_SIZE).max(2);

        let (mut cells, mut next_id) = (self.cells, ROOT + 1);
        for depth in 0.. {
            let is_root = cells.len() <= capacity;
            let first_id = if is_root { ROOT } else { next_id };
            sort_into_tiles(&mut cells, capacity);
            let groups = || (first_id..).zip(cells.chunks(capacity));

            let data = |cells| hex(&node(cells, if is_root { depth } else { 0 }, node_size));
            insert(
                dataset,
                &nodes,
                groups().map(|(id, cells)| format!("({id},x'{}')", data(cells))),
            )?;
            let mut owners: Vec<_> = groups()
                .flat_map(|(id, cells)| cells.iter().map(move |cell| (cell.id, id)))
                .collect();
            owners.sort_unstable();
            let rows = owners.iter().map(|(id, owner)| format!("({id},{owner})"));
            insert(dataset, if depth == 0 { &rowids } else { &parents }, rows)?;
            if is_root {
                break;
            }
            let around = |(id, cells): (i64, &[Cell])| {
                Some(Cell {
                    id,
                    limits: cells.iter().map(|cell| cell.limits).reduce(union)?,
                })
            };
            cells = groups().filter_map(around).collect();
            next_id += cells.len() as i64;
        }
        sql::run(dataset, &self.trigger).map(drop)
    }
}

/// Orders the cells so that each run of `capacity` is a compact tile: by x into strips, then by y.
fn sort_into_tiles(cells: &mut [Cell], capacity: usize) {
    let by_centre = |axis: usize| {
        let centre = move |cell: &Cell| cell.limits[axis] + cell.limits[axis + 1];
        move |a: &Cell, b: &Cell| centre(a).total_cmp(&centre(b))
    };
    cells.sort_unstable_by(by_centre(0));
    let strip = capacity * (cells.len().div_ceil(capacity).isqrt() + 1);
    cells
        .chunks_mut(strip)
        .for_each(|strip| strip.sort_unstable_by(by_centre(2)));
}

fn rounded_outward(area: Rect) -> [f32; 4] {
    let down = |x: f64| {
        if f64::from(x as f32) > x {
            (x as f32).next_down()
        } else {
            x as f32
        }
    };
    let up = |x: f64| -down(-x);
    [
        down(area.min().x),
        up(area.max().x),
        down(area.min().y),
        up(area.max().y),
    ]
}

fn union(a: [f32; 4], b: [f32; 4]) -> [f32; 4] {
    [
        a[0].min(b[0]),
        a[1].max(b[1]),
        a[2].min(b[2]),
        a[3].max(b[3]),
    ]
}

fn node(cells: &[Cell], depth: u16, size: usize) -> Vec<u8> {
    let mut bytes = [depth, cells.len() as u16].map(u16::to_be_bytes).concat();
    for cell in cells {
        bytes.extend(cell.id.to_be_bytes());
        bytes.extend(cell.limits.map(f32::to_be_bytes).as_flattened());
    }
    bytes.resize(size, 0);
    bytes
}

fn hex(bytes: &[u8]) -> String {
    let digit = |half: u8| char::from(b"0123456789abcdef"[usize::from(half)]);
    bytes
        .iter()
        .flat_map(|byte| [byte >> 4, byte & 15])
        .map(digit)
        .collect()
}

/// Many rows to a statement. One replaces the empty root.
fn insert(dataset: &Dataset, table: &str, rows: impl Iterator<Item = String>) -> Result<()> {
    let mut rows = rows.peekable();
    while let Some(first) = rows.next() {
        let mut statement = format!("INSERT OR REPLACE INTO {table} VALUES {first}");
        while let Some(row) = rows.next_if(|_| statement.len() < STATEMENT_SIZE) {
            statement.extend([",", &row]);
        }
        sql::run(dataset, &statement)?;
    }
    Ok(())
}
