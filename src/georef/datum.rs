//! Choosing one datum shift for a whole grid, which the `proj` crate has no call for.
//!
//! PROJ picks among its shifts point by point, by their areas of use, so its map jumps by metres
//! where one area ends.

use std::ffi::{CStr, CString};
use std::ptr::null;

use geo_types::Coord;
use proj_sys as sys;

use super::Crs;

/// The definition of the operation that PROJ prefers at a point of `from`, with x first on both sides.
pub(super) fn operation_at(from: &Crs, to: &Crs, point: Coord) -> Option<String> {
    let texts = [CString::new(from.wkt()).ok()?, CString::new(to.wkt()).ok()?];
    // SAFETY: every pointer is checked before PROJ reads through it, and is destroyed once, which
    // null allows. The definition belongs to the operation and is copied before that goes.
    unsafe {
        let context = sys::proj_context_create();
        let [from, to] = texts.map(|text| {
            let crs = sys::proj_create(context, text.as_ptr());
            let x_first = if crs.is_null() {
                crs
            } else {
                sys::proj_normalize_for_visualization(context, crs)
            };
            sys::proj_destroy(crs);
            x_first
        });
        let factory = sys::proj_create_operation_factory_context(context, null());
        let mut definition = None;
        if !(from.is_null() || to.is_null() || factory.is_null()) {
            let partly = sys::PROJ_SPATIAL_CRITERION_PROJ_SPATIAL_CRITERION_PARTIAL_INTERSECTION;
            sys::proj_operation_factory_context_set_spatial_criterion(context, factory, partly);
            let installed = sys::PROJ_GRID_AVAILABILITY_USE_PROJ_GRID_AVAILABILITY_DISCARD_OPERATION_IF_MISSING_GRID;
            sys::proj_operation_factory_context_set_grid_availability_use(
                context, factory, installed,
            );
            let operations = sys::proj_create_operations(context, from, to, factory);
            if !operations.is_null() {
                let at = sys::proj_coord(point.x, point.y, 0.0, f64::INFINITY);
                let index = sys::proj_get_suggested_operation(
                    context,
                    operations,
                    sys::PJ_DIRECTION_PJ_FWD,
                    at,
                );
                let operation = sys::proj_list_get(context, operations, index.max(0));
                if !operation.is_null() {
                    let text = sys::proj_as_proj_string(
                        context,
                        operation,
                        sys::PJ_PROJ_STRING_TYPE_PJ_PROJ_5,
                        null(),
                    );
                    definition = (!text.is_null())
                        .then(|| CStr::from_ptr(text).to_string_lossy().into_owned());
                }
                sys::proj_destroy(operation);
            }
            sys::proj_list_destroy(operations);
        }
        sys::proj_operation_factory_context_destroy(factory);
        sys::proj_destroy(from);
        sys::proj_destroy(to);
        sys::proj_context_destroy(context);
        definition
    }
}
