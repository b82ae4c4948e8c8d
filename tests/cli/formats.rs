//! The same grid, saved as users save it, gives the same contours; and what cannot be read is refused.

mod mosaics;
mod saving;
mod values;

use self::saving::{band, copy, cut_short, hills, pack, save_as, vrt};
use crate::support::{Layer, Sandbox, TestRaster, assert_near};

/// A sandbox with the raster as `plain.tif`, and its lines.
fn reference(raster: &TestRaster) -> (Sandbox, Layer) {
    let sandbox = Sandbox::new();
    raster.save(sandbox.path("plain.tif"));
    let lines = sandbox.lines("plain.tif", "-i 20");
    assert!(lines.count() > 4);
    (sandbox, lines)
}

#[test]
fn layout_compression_and_format_change_nothing() {
    let raster = hills(40, 35);
    let (sandbox, expected) = reference(&raster);
    for (how, name) in [
        ("GTiff BLOCKYSIZE=1 COMPRESS=LZW PREDICTOR=2", "in.tif"),
        ("GTiff BLOCKYSIZE=35 COMPRESS=PACKBITS", "in.tif"),
        (
            "GTiff TILED=YES BLOCKXSIZE=16 BLOCKYSIZE=16 COMPRESS=DEFLATE",
            "in.tif",
        ),
        ("GTiff COMPRESS=ZSTD BIGTIFF=YES", "in.tif"),
        ("GTiff COMPRESS=LZMA ENDIANNESS=BIG", "in.tif"),
        ("GTiff COMPRESS=LERC", "in.tif"),
        ("COG", "cog.tif"),
        ("VRT", "in.vrt"),
        ("HFA", "in.img"),
        ("ENVI", "in.bsq"),
        ("AAIGrid", "in.asc"),
        ("XYZ", "in.xyz"),
        ("netCDF", "in.nc"),
    ] {
        save_as(&sandbox, &raster, "Int16", "", how, name);
        assert_eq!(sandbox.lines(name, "-i 20"), expected, "{how}");
    }
}

#[test]
fn the_numeric_type_changes_nothing() {
    let raster = hills(20, 15);
    let (sandbox, expected) = reference(&raster);
    for data_type in [
        "Byte", "UInt16", "UInt32", "Int32", "UInt64", "Int64", "Float32",
    ] {
        save_as(&sandbox, &raster, data_type, "", "GTiff", "in.tif");
        assert_eq!(sandbox.lines("in.tif", "-i 20"), expected, "{data_type}");
    }
}

#[test]
fn chunks_join_without_a_seam_on_any_number_of_threads() {
    let raster = TestRaster::from_fn(600, 300, |col, row| {
        (col / 50.0).sin() * (row / 40.0).cos() * 50.0
    });
    let (sandbox, expected) = reference(&raster);
    copy(
        sandbox.path("plain.tif"),
        "GTiff TILED=YES COMPRESS=DEFLATE",
        sandbox.path("in.tif"),
    );
    for threads in [1, 5] {
        assert_eq!(
            sandbox.lines("in.tif", &format!("-i 20 --threads {threads}")),
            expected
        );
    }
}

#[test]
fn an_archive_is_read_by_its_plain_path() {
    let (sandbox, expected) = reference(&hills(20, 15));
    for (system, name, inside) in [
        ("vsizip", "dem.ZIP", "/data/dem.tif"),
        ("vsigzip", "dem.tif.gz", ""),
    ] {
        let packed = format!("/{system}/{}{inside}", sandbox.path(name).display());
        pack(&sandbox.path("plain.tif"), &packed);
        assert_eq!(sandbox.lines(name, "-i 20"), expected, "{name}");
        assert_eq!(sandbox.lines(&packed, "-i 20"), expected, "{packed}");
    }
    cut_short(&sandbox, "dem.ZIP");
    sandbox.fails("lines dem.ZIP out.gpkg", 1, &["dem.ZIP", "truncated"]);
}

#[test]
fn esri_ascii_is_read_in_every_dialect() {
    let sandbox = Sandbox::new();
    let rows = "0.1 0.3 0.7\n0.2 . 0.9\n0.3 0.6 1.1\n";
    let raster = TestRaster::parse(&rows.trim().replace('\n', "/"));
    raster
        .placed([10.0, 0.5, 0.0, 21.5, 0.0, -0.5], "EPSG:3857")
        .save(sandbox.path("plain.tif"));
    let expected = sandbox.lines("plain.tif", "-i 0.1");
    let header = "ncols 3\nnrows 3\nxllcorner 10\nyllcorner 20\ncellsize 0.5\nNODATA_value -9999\n";
    let text = header.to_owned() + &rows.replace(" . ", " -9999 ");
    for (name, text) in [
        ("in.asc", text.clone()),
        ("UPPER.ASC", text.to_uppercase()),
        ("crlf.txt", text.replace('\n', "\r\n")),
        ("tabs.asc", text.replace(' ', "\t")),
        ("unended.asc", text.trim_end().to_owned()),
        ("marked.asc", format!("\u{feff}{text}")),
        (
            "centre.asc",
            text.replace("corner 10", "center 10.25")
                .replace("corner 20", "center 20.25"),
        ),
        ("commas.asc", text.replace('.', ",")),
    ] {
        sandbox.write(name, text);
        assert_eq!(sandbox.lines(name, "-i 0.1"), expected, "{name}");
    }
}

#[test]
fn an_srtm_tile_is_placed_by_its_name() {
    let sandbox = Sandbox::new();
    let height = |index: i32| {
        if index == 0 {
            -32768
        } else {
            (index % 1201) as i16
        }
    };
    let heights = (0..1201 * 1201).flat_map(|index| height(index).to_be_bytes());
    sandbox.write("N57E011.hgt", Vec::from_iter(heights));
    let lines = sandbox.lines("N57E011.hgt", "-i 700");
    assert_eq!(lines.distinct("level"), [700.0]);
    assert_near(lines.lines()[0][0].x, 11.0 + 700.0 / 1200.0, 1e-6);
}

#[test]
fn a_picture_gets_a_warning_and_complex_numbers_an_error() {
    let (sandbox, raster) = (Sandbox::new(), hills(20, 15));
    save_as(&sandbox, &raster, "CFloat32", "", "GTiff", "complex.tif");
    sandbox.fails(
        "lines complex.tif out.gpkg",
        1,
        &["complex.tif", "complex numbers"],
    );
    let channels = band(&sandbox.path("plain.tif"), "Byte", "").repeat(3);
    copy(vrt(&raster, &channels), "PNG", sandbox.path("rgb.png"));
    let outcome = sandbox.succeeds("lines rgb.png out.gpkg -q");
    assert!(
        outcome.stderr.contains("one channel (red)"),
        "{}",
        outcome.stderr
    );
}

#[test]
fn without_georeferencing_coordinates_are_pixels() {
    let (sandbox, mut raster) = (Sandbox::new(), TestRaster::parse("0 0/10 10/20 20/30 30"));
    raster.transform = None;
    raster.save(sandbox.path("in.tif"));
    assert!(
        sandbox
            .succeeds("lines in.tif out.gpkg -q")
            .stderr
            .contains("no georeferencing")
    );
    assert_near(
        sandbox.lines("in.tif", "--levels 5").lines()[0][0].y,
        1.0,
        1e-3,
    );
}

#[test]
fn a_damaged_file_is_one_error_that_names_it() {
    let (sandbox, raster) = (Sandbox::new(), hills(120, 120));
    let refused = |name: &str, word: &str| {
        let outcome = sandbox.fails(&format!("lines {name} out.gpkg -q"), 1, &[name, word]);
        assert_eq!(outcome.stderr.lines().count(), 1, "{}", outcome.stderr);
        assert!(!sandbox.path("out.gpkg").exists());
    };
    for (how, name) in [
        ("GTiff", "in.tif"),
        ("COG BLOCKSIZE=128", "cog.tif"),
        ("ENVI", "in.bsq"),
        ("EHdr", "other.bil"),
        ("AAIGrid", "in.asc"),
        ("netCDF", "in.nc"),
        ("PNG", "in.png"),
        ("JPEG", "in.jpg"),
    ] {
        save_as(&sandbox, &raster, "Byte", "", how, name);
        cut_short(&sandbox, name);
        refused(name, "truncated");
    }
    sandbox.write(
        "in.vrt",
        vrt(&raster, &band(&sandbox.path("gone.tif"), "Byte", "")),
    );
    refused("in.vrt", "gone.tif");
    sandbox.write("empty.tif", "");
    refused("empty.tif", "not a raster");
    refused("absent.tif", "no such file");
}

#[test]
fn an_absurd_size_is_refused() {
    let sandbox = Sandbox::new();
    let mut raster = hills(1, 1);
    (raster.width, raster.height) = (2_000_000_000, 2_000_000_000);
    sandbox.write(
        "in.vrt",
        vrt(&raster, r#"<VRTRasterBand dataType="Byte"/>"#),
    );
    sandbox.fails("lines in.vrt out.gpkg", 1, &["in.vrt", "limit"]);
    sandbox.write(
        "in.asc",
        "ncols 90000\nnrows 90000\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3\n",
    );
    sandbox.fails(
        "lines in.asc out.gpkg",
        1,
        &["in.asc", "90000 x 90000", "it has 3"],
    );
}
