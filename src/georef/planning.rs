//! The choices that make a [`Plan`]: which CRS, which pixels, and by vertices or by a regrid.

use geo_types::{Polygon, Rect};

use super::affine::Affine;
use super::area::{overlap, overlap_round, samples, surround, usual};
use super::fence::Fence;
use super::locator::Locator;
use super::passage::Passage;
use super::plan::view;
use super::projection::Projection;
use super::regrid::{Layout, Regrid};
use super::turn::Turn;
use super::vertices::{Route, from_cut};
use super::{Crs, Georef, Placement, Plan, Reproject, Request};
use crate::clip::Region;
use crate::error::{Error, Result};
use crate::feature::Isoband;
use crate::grid::Wrap;
use crate::report::Report;

impl Plan {
    pub fn new(request: Request, report: &dyn Report) -> Result<Self> {
        let options = request.options;
        let source = Locator::new(request.georef, request.size, request.wrap);
        let mut map = Projection::of(output_crs(request)?.as_ref())?;
        let bbox = match (options.bbox, &options.bbox_crs) {
            (Some(bbox), Some(crs)) => Some(Fence::of_box(bbox, Projection::of(Some(crs))?)?),
            (Some(bbox), None) => Some(Fence::of_box(bbox, map.clone())?),
            (None, _) => None,
        };
        let frame = bbox
            .as_ref()
            .filter(|bbox| bbox.is_in_crs_of(&map))
            .and_then(Fence::bounds);
        let covered = match &bbox {
            Some(bbox) => bbox.pixels(&source)?,
            None => Some(usual(&source, &map)),
        };
        let shown = covered.unwrap_or(source.domain);
        map.turn = turn(request, &Passage::new(&source, &map)?, frame, shown);

        let passage = Passage::new(&source, &map)?;
        let way = choose(request, &passage, shown, frame, report)?;
        if bbox.is_none() && shown != source.domain {
            report.note(match map.is_polar {
                true => "drawing the projection's hemisphere: --bbox chooses another area",
                false => "drawing up to 85° of latitude: --bbox chooses another area",
            });
        }
        let is_empty = covered.is_none() || way.is_none();
        let pixel = Rect::new((0.0, 0.0), (1.0, 1.0));
        let (route, regrid) = way.unwrap_or((
            Route::affine(pixel, Affine([0.0, 1.0, 0.0, 0.0, 0.0, 1.0])),
            None,
        ));
        let mut plan = Self {
            extent: (!is_empty).then_some(route.domain),
            shown: if is_empty { pixel } else { shown },
            fences: Vec::new(),
            outline: Vec::new(),
            threads: request.threads,
            source,
            map,
            regrid,
            route,
        };
        plan.outline = plan.trace_outline()?;
        if let Some(bbox) = bbox {
            plan.restrict(bbox)?;
        }
        if plan.outline.is_empty() {
            report.warn(match options.bbox {
                Some(_) => "no part of the input lies in --bbox, which is W,S,E,N in the output CRS unless --bbox-crs names another",
                None => "no part of the input shows in the output CRS",
            });
        }
        let had_area = !plan.outline.is_empty();
        for clip in request.clips {
            let fence = Fence::of_clip(clip, plan.source.crs.as_ref())?;
            if plan.regrid.is_none() && options.tile.is_none() {
                let (pixels, turn) = (fence.pixels(&plan.source)?, plan.source.column_turn());
                plan.extent = plan.extent.map(|extent| narrowed(extent, pixels, turn));
            }
            plan.restrict(fence)?;
        }
        if had_area && plan.outline.is_empty() {
            report.warn("no part of the input lies in the polygons of --clip: check their CRS");
        }
        if let Some(tile) = options.tile {
            let corner = |col: i64, row: i64| (col as f64, row as f64);
            let tile = Rect::new(
                corner(tile.col, tile.row),
                corner(tile.cols().end, tile.rows().end),
            );
            plan.extent = plan.extent.and_then(|extent| overlap(extent, tile));
        }
        plan.extent = plan.extent.filter(|_| !plan.outline.is_empty());
        Ok(plan)
    }

    /// Sends the whole of what is traced along the route, as if it were one band.
    fn trace_outline(&self) -> Result<Vec<Polygon>> {
        let mut outline = Vec::new();
        let whole = Isoband {
            min_level: 0.0,
            max_level: 0.0,
            polygon: self.route.domain.to_polygon(),
        };
        self.bands(|sink| sink(vec![whole]), &mut |bands| {
            outline.extend(bands.into_iter().map(|band| band.polygon));
            Ok(())
        })?;
        Ok(outline)
    }

    fn restrict(&mut self, fence: Fence) -> Result<()> {
        if let Some(view) = view(&self.outline) {
            self.route
                .clips
                .push(fence.on_map(&self.map, view, self.pixel_size())?);
            self.outline = self.trace_outline()?;
        }
        self.fences.push(fence);
        Ok(())
    }
}

fn output_crs(
    Request {
        georef, options, ..
    }: Request,
) -> Result<Option<Crs>> {
    let Some(own) = &georef.crs else {
        let asked = [
            ("--to-crs", &options.to_crs),
            ("--bbox-crs", &options.bbox_crs),
        ];
        return match asked.into_iter().find(|(_, crs)| crs.is_some()) {
            Some((flag, _)) => Err(Error::input(format!(
                "the input has no CRS, which {flag} needs: name it with --src-crs"
            ))),
            None => Ok(None),
        };
    };
    let is_on_globe =
        |crs: &Crs| crs.is_geographic() || crs.spatial_ref().is_ok_and(|srs| srs.is_projected());
    Ok(Some(match &options.to_crs {
        Some(crs) if !is_on_globe(crs) && !crs.is_same(own) => {
            return Err(Error::usage(format!(
                "--to-crs: {} is not a map: give a geographic or projected CRS",
                crs.name()
            )));
        }
        Some(crs) => crs.clone(),
        None if options.default_wgs84 && is_on_globe(own) => Crs::wgs84()?,
        None => own.clone(),
    }))
}

/// The turn that the output's x is written in, if it is to be brought into one.
fn turn(request: Request, passage: &Passage, frame: Option<Rect>, shown: Rect) -> Option<Turn> {
    let (source, turn) = (passage.source, passage.map.turn?);
    let is_own = passage.transform.is_identity();
    if is_own && source.turn.is_none() {
        return None;
    }
    if !request.options.keep_longitudes {
        return Some(turn);
    }
    let centre = match frame {
        Some(frame) => frame.center().x,
        None if is_own && source.is_graticule && !source.is_periodic => return None,
        None => {
            let points: Vec<_> = samples(shown)
                .filter_map(|pixel| passage.forward(pixel))
                .collect();
            surround(&points, Some(turn), 0.0).map_or(turn.centre(), |extent| extent.center().x)
        }
    };
    Some(Turn::round(centre, turn.period()))
}

/// The route for what is traced, and the regrid if that is one. `None` if nothing is on the map.
fn choose(
    request: Request,
    passage: &Passage,
    shown: Rect,
    frame: Option<Rect>,
    report: &dyn Report,
) -> Result<Option<(Route, Option<Regrid>)>> {
    let options = request.options;
    let name = || {
        passage
            .map
            .crs
            .as_ref()
            .map_or("the output".into(), Crs::name)
    };
    let must_move_vertices = options.reproject == Reproject::Vertices || options.tile.is_some();
    if options.reproject == Reproject::Regrid && must_move_vertices {
        return Err(Error::usage(
            "--window traces the source's own pixels, so it cannot go with --reproject regrid",
        ));
    }
    if options.reproject != Reproject::Regrid {
        match by_vertices(request, passage, shown) {
            Some(route) if must_move_vertices || !route.closes_round_a_pole() => {
                if options.reproject == Reproject::Auto && !passage.transform.is_identity() {
                    report.note(&format!("reprojecting to {} by moving vertices", name()));
                }
                if options.resolution.is_some() && options.reproject == Reproject::Auto {
                    report.note(
                        "--resolution applies only to a regrid: add --reproject regrid to have one",
                    );
                }
                return Ok(Some((route, None)));
            }
            None if must_move_vertices => {
                return Err(Error::input(format!(
                    "vertices cannot be moved to {}, which tears, folds or hides part of the input: \
                     use --reproject regrid on a whole raster, or a smaller --bbox",
                    name()
                )));
            }
            _ => {}
        }
    }
    let Some(layout) = Layout::new(passage, shown, frame, options.resolution)? else {
        return Ok(None);
    };
    let why = match options.reproject {
        Reproject::Auto => ", since the map is not one-to-one there",
        _ => "",
    };
    let (width, height) = layout.size;
    let cell = format!("{:.3e}", layout.cell())
        .parse()
        .unwrap_or(layout.cell());
    report.note(&format!(
        "reprojecting to {} by a regrid of {width} by {height} cells of {cell}{why}",
        name()
    ));
    regridded(request, passage, shown, layout)
}

fn by_vertices(request: Request, passage: &Passage, shown: Rect) -> Option<Route> {
    let route = |domain| Route::by_vertices(passage, domain, request.tolerance);
    let source = passage.source;
    match (source.is_periodic, request.options.tile) {
        (false, _) => route(shown),
        (true, Some(_)) => route(Rect::new(
            (0.0, shown.min().y),
            (source.size.0 as f64, shown.max().y),
        )),
        (true, None) if shown.width() < source.size.0 as f64 => {
            route(shown).or_else(|| route(from_cut(passage, shown)))
        }
        (true, None) => route(from_cut(passage, shown)),
    }
}

fn regridded(
    request: Request,
    passage: &Passage,
    shown: Rect,
    layout: Layout,
) -> Result<Option<(Route, Option<Regrid>)>> {
    let (regrid, outline) = Regrid::new(passage, shown, layout, request.threads)?;
    let georef = Georef {
        placement: Placement::Affine(layout.transform),
        crs: passage.map.crs.clone(),
    };
    let grid = Locator::new(
        &georef,
        layout.size,
        Wrap {
            x: layout.wraps,
            y: false,
        },
    );
    let route = Route::by_vertices(
        &Passage::new(&grid, passage.map)?,
        grid.domain,
        request.tolerance,
    );
    Ok(route.map(|mut route| {
        route
            .trims
            .extend(outline.map(|outline| Region::new(&outline, grid.domain)));
        (route, Some(regrid))
    }))
}

/// The part of an extent that holds the pixels. Along a wrapped axis it is narrowed only if they
/// lie in one piece within it.
fn narrowed(extent: Rect, pixels: Option<Rect>, turn: Option<Turn>) -> Rect {
    let Some(pixels) = pixels else { return extent };
    let x = turn.map_or(0.0, |turn| {
        turn.near(pixels.center().x, extent.center().x) - pixels.center().x
    });
    let (west, east) = (pixels.min().x + x, pixels.max().x + x);
    let (west, east) = match turn.is_none() || (extent.min().x <= west && east <= extent.max().x) {
        true => (west, east),
        false => (extent.min().x, extent.max().x),
    };
    overlap(
        extent,
        Rect::new((west, pixels.min().y), (east, pixels.max().y)),
    )
    .unwrap_or(extent)
}
