//! Internal to dstruct: SVG, DOT and Mermaid pictures.
