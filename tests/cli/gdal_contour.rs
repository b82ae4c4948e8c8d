//! gdal_contour
