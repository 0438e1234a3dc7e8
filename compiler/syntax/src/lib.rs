//! Internal to dstruct: lexer, parser and formatter.
