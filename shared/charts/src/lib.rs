//! Charts as SVG and PNG with an embedded font.
