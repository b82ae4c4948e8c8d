//! reproject
