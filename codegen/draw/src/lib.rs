//! Draws a model as SDL sheets, overviews and a page that holds them, and a run as a sequence chart.
//!
//! All is laid out as a [`Drawing`] first, whose geometry can be checked, and then written as SVG.
//! This crate serves the `sdlgen` command and changes with it.

mod blocks;
mod chart;
mod column;
mod figures;
mod flow;
mod geometry;
mod pages;
mod preview;
mod site;
mod states;
mod svg;
mod text;

pub use chart::{Selection, chart, chart_drawing, mermaid_chart};
pub use figures::{Figure, figures};
pub use geometry::Drawing;
pub use preview::{Preview, preview};
pub use site::{Annotation, SiteOptions, reload_script, site, site_with};
