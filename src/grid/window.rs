//! Rectangles of whole pixels.

use geo_types::Rect;

/// A rectangle of pixels. It may reach outside its grid, as margins and wrapped axes do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct Window {
    pub col: i64,
    pub row: i64,
    pub width: usize,
    pub height: usize,
}

impl Window {
    /// The whole of a grid of this width and height.
    pub fn whole((width, height): (usize, usize)) -> Self {
        Self::spanning(0..width as i64, 0..height as i64)
    }

    pub fn spanning(cols: std::ops::Range<i64>, rows: std::ops::Range<i64>) -> Self {
        Self {
            col: cols.start,
            row: rows.start,
            width: (cols.end - cols.start).max(0) as usize,
            height: (rows.end - rows.start).max(0) as usize,
        }
    }

    pub fn cols(self) -> std::ops::Range<i64> {
        self.col..self.col + self.width as i64
    }

    pub fn rows(self) -> std::ops::Range<i64> {
        self.row..self.row + self.height as i64
    }

    /// The column and row of each pixel, row by row.
    pub fn pixels(self) -> impl Iterator<Item = (i64, i64)> {
        self.rows()
            .flat_map(move |row| self.cols().map(move |col| (col, row)))
    }

    /// Its outline, in pixel coordinates.
    pub fn to_rect(self) -> Rect {
        let corner = |col: i64, row: i64| (col as f64, row as f64);
        Rect::new(
            corner(self.col, self.row),
            corner(self.cols().end, self.rows().end),
        )
    }

    pub fn area(self) -> usize {
        self.width * self.height
    }

    pub fn contains(self, col: i64, row: i64) -> bool {
        self.cols().contains(&col) && self.rows().contains(&row)
    }

    /// Where a pixel of the window stands in its values, which run row by row.
    pub fn index(self, col: i64, row: i64) -> usize {
        debug_assert!(self.contains(col, row));
        (row - self.row) as usize * self.width + (col - self.col) as usize
    }

    pub fn grown(self, margin: usize) -> Self {
        let (cols, rows, margin) = (self.cols(), self.rows(), margin as i64);
        Self::spanning(
            cols.start - margin..cols.end + margin,
            rows.start - margin..rows.end + margin,
        )
    }

    /// The pixels in both windows, perhaps none.
    pub fn intersection(self, other: Self) -> Self {
        Self::spanning(
            self.col.max(other.col)..self.cols().end.min(other.cols().end),
            self.row.max(other.row)..self.rows().end.min(other.rows().end),
        )
    }

    /// The window cut wherever a column is a multiple of `width` or a row of `height`.
    pub fn tiles(self, width: usize, height: usize) -> Tiles {
        let along = |span: std::ops::Range<i64>, step: usize| match span.is_empty() {
            true => 0..0,
            false => span.start.div_euclid(step as i64)..(span.end - 1).div_euclid(step as i64) + 1,
        };
        Tiles {
            window: self,
            lattice: Self::spanning(along(self.cols(), width), along(self.rows(), height)),
            step: (width as i64, height as i64),
        }
    }
}

/// The parts of a window, row by row. See [`Window::tiles`].
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tiles {
    window: Window,
    lattice: Window,
    step: (i64, i64),
}

impl Tiles {
    pub fn count(self) -> usize {
        self.lattice.area()
    }

    pub fn get(self, index: usize) -> Window {
        let (width, height) = self.step;
        let col = (self.lattice.col + (index % self.lattice.width) as i64) * width;
        let row = (self.lattice.row + (index / self.lattice.width) as i64) * height;
        Window::spanning(col..col + width, row..row + height).intersection(self.window)
    }

    pub fn iter(self) -> impl Iterator<Item = Window> {
        (0..self.count()).map(move |index| self.get(index))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_follow_a_fixed_lattice() {
        let tiles: Vec<_> = Window::spanning(-3..5, 2..4).tiles(4, 4).iter().collect();
        let expected = [-3..0, 0..4, 4..5].map(|cols| Window::spanning(cols, 2..4));
        assert_eq!(tiles, expected);
    }
}
