//! Charts as SVG and PNG. Text is measured with the embedded fonts before it is placed, so labels neither overlap
//! nor get clipped, and the same chart gives the same bytes on every machine.

mod axis;
mod bars;
mod boxes;
mod canvas;
mod drawing;
mod fonts;
pub mod format;
mod frame;
mod grid;
mod label;
mod lines;
#[cfg(test)]
mod tests;

pub use axis::{Axis, Unit, round_step};
pub use bars::{Bars, Series};
pub use boxes::{Boxes, Spread};
pub use canvas::Colour;
pub use drawing::{Drawing, RasterError};
pub use fonts::{REGULAR_FONT, SEMIBOLD_FONT, east_asian_font};
pub use grid::{Grid, GridCell};
pub use lines::{Curve, Lines, Stroke};

#[derive(Clone, Debug)]
pub enum Plot {
    LyingBars(Bars),
    StandingBars(Bars),
    Lines(Lines),
    Boxes(Boxes),
    Grid(Grid),
}

#[derive(Clone, Debug)]
pub struct Chart {
    pub title: String,
    pub subtitle: String,
    pub plot: Plot,
}

impl Chart {
    pub fn new(title: impl Into<String>, subtitle: impl Into<String>, plot: Plot) -> Self {
        Self { title: title.into(), subtitle: subtitle.into(), plot }
    }

    pub fn draw(&self) -> Drawing {
        Drawing::of(self)
    }
}
