//! `isoseam chart`. The SVG is read back with usvg, which also measures the lettering.

use geo::{Area, BoundingRect, Contains, Intersects};
use geo_types::{Coord, LineString, Polygon};
use resvg::tiny_skia::{PathSegment, Pixmap, Transform};
use resvg::usvg::{self, Node, roxmltree};

use crate::support::{Sandbox, TestRaster, assert_near, sample};

/// A chart's SVG.
struct Picture(String);

/// A text, and the box round its digits.
struct Lettering {
    words: String,
    angle: f64,
    outline: Polygon,
}

impl Picture {
    #[track_caller]
    fn of(sandbox: &Sandbox, input: &str, options: &str) -> Self {
        sandbox.succeeds(&format!("chart {input} out.svg --overwrite {options}"));
        Self(std::fs::read_to_string(sandbox.path("out.svg")).unwrap())
    }

    /// What is drawn in the groups of a class, in page units.
    fn drawn(&self, class: &str) -> Vec<Node> {
        fn collect(group: &usvg::Group, nodes: &mut Vec<Node>) {
            for node in group.children() {
                match node {
                    Node::Group(inner) => collect(inner, nodes),
                    _ => nodes.push(node.clone()),
                }
            }
        }
        let document = roxmltree::Document::parse(&self.0).unwrap();
        let elements: String = (document.descendants())
            .filter(|node| node.attribute("class") == Some(class))
            .flat_map(|group| group.descendants())
            .filter(|node| node.has_tag_name("text") || node.has_tag_name("path"))
            .map(|node| &self.0[node.range()])
            .collect();
        let mut options = usvg::Options {
            font_family: "DejaVu Sans".to_owned(),
            ..Default::default()
        };
        for font in [dejavu::sans::regular(), dejavu::sans::bold()] {
            options.fontdb_mut().load_font_data(font.to_vec());
        }
        let svg = format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='9' height='9'>{elements}</svg>"
        );
        let mut nodes = Vec::new();
        collect(
            usvg::Tree::from_str(&svg, &options).unwrap().root(),
            &mut nodes,
        );
        nodes
    }

    fn lettering(&self, class: &str) -> Vec<Lettering> {
        let lettering = |node: Node| {
            let Node::Text(text) = node else { return None };
            let (ink, turn) = (text.flattened().bounding_box(), text.abs_transform());
            let (left, top, right, bottom) = (ink.left(), ink.top(), ink.right(), ink.bottom());
            let corners =
                [(left, top), (right, top), (right, bottom), (left, bottom)].map(|(x, y)| {
                    let mut point = resvg::tiny_skia::Point { x, y };
                    turn.map_point(&mut point);
                    (f64::from(point.x), f64::from(point.y))
                });
            Some(Lettering {
                words: text.chunks()[0].text().to_owned(),
                angle: f64::from(turn.ky.atan2(turn.sx)).to_degrees(),
                outline: Polygon::new(corners.into_iter().collect(), Vec::new()),
            })
        };
        self.drawn(class)
            .into_iter()
            .filter_map(lettering)
            .collect()
    }

    fn words(&self, class: &str) -> Vec<String> {
        self.lettering(class)
            .into_iter()
            .map(|text| text.words)
            .collect()
    }

    fn lines(&self, class: &str) -> Vec<LineString> {
        let mut lines: Vec<LineString> = Vec::new();
        for node in self.drawn(class) {
            let Node::Path(path) = node else { continue };
            for segment in path.data().segments() {
                let coord = |point: resvg::tiny_skia::Point| {
                    (f64::from(point.x), f64::from(point.y)).into()
                };
                match segment {
                    PathSegment::MoveTo(point) => lines.push(LineString(vec![coord(point)])),
                    PathSegment::LineTo(point) => lines.last_mut().unwrap().0.push(coord(point)),
                    _ => {}
                }
            }
        }
        lines
    }
}

fn with_raster(raster: TestRaster) -> Sandbox {
    let sandbox = Sandbox::new();
    raster.save(sandbox.path("in.tif"));
    sandbox
}

/// 36 by 22, from −3 to 3, with several highs and lows.
fn waves() -> TestRaster {
    TestRaster::from_fn(36, 22, |x, y| 3.0 * (x / 3.5).sin() * (y / 3.3).sin())
}

#[test]
fn labels_are_upright_in_gaps_and_clear_of_everything() {
    let picture = Picture::of(&with_raster(waves()), "in.tif", "-i 0.5");
    let (labels, marks) = (picture.lettering("labels"), picture.lettering("marks"));
    let frame = Polygon::new(picture.lines("frame").remove(0), Vec::new());
    let lines = picture.lines("lines");
    assert!(labels.len() > 25, "{}", labels.len());
    let all: Vec<_> = labels.iter().chain(&marks).collect();
    for (index, text) in all.iter().enumerate() {
        assert!(
            text.angle.abs() <= 90.01 && frame.contains(&text.outline),
            "{}",
            text.words
        );
        assert!(
            !all[..index]
                .iter()
                .any(|other| other.outline.intersects(&text.outline))
        );
        assert!(
            !lines.iter().any(|line| line.intersects(&text.outline)),
            "{}",
            text.words
        );
    }
    let words = picture.words("labels");
    assert!(
        words.contains(&"−1.5".to_owned()) && words.contains(&"2".to_owned()),
        "{words:?}"
    );
    let count = |words: &str| marks.iter().filter(|mark| mark.words == words).count();
    assert_eq!(
        [count("H"), count("L"), count("3.0"), count("−3.0")],
        [3; 4]
    );
}

#[test]
fn a_coarse_grid_is_smooth_at_full_size() {
    let cone = TestRaster::from_fn(8, 8, |x, y| -(x - 3.5).powi(2) - (y - 3.5).powi(2));
    let picture = Picture::of(&with_raster(cone), "in.tif", "--levels -4 --draw lines");
    let [ring] = &picture.lines("lines")[..] else {
        panic!("not one line")
    };
    let heading = |step: Coord| step.y.atan2(step.x);
    for points in ring.0.windows(3) {
        let turn = heading(points[2] - points[1]) - heading(points[1] - points[0]);
        assert!(turn.cos() > 4f64.to_radians().cos(), "{points:?}");
    }
}

#[test]
fn each_format_has_the_size_asked_for() {
    let sandbox = with_raster(waves());
    for name in ["a.PNG", "a.pdf", "a.svg"] {
        sandbox.succeeds(&format!(
            "chart in.tif {name} --size 640x480 --colors red,red"
        ));
    }
    let png = Pixmap::load_png(sandbox.path("a.PNG")).unwrap();
    assert_eq!((png.width(), png.height()), (640, 480));
    let red = png
        .pixels()
        .iter()
        .filter(|pixel| pixel.red() == 255 && pixel.green() == 0);
    assert!(red.count() > 640 * 480 / 4);
    let pdf = String::from_utf8_lossy(&std::fs::read(sandbox.path("a.pdf")).unwrap()).into_owned();
    assert!(pdf.starts_with("%PDF") && pdf.contains("[0 0 480 360]") && pdf.contains("DejaVuSans"));
    let svg = sandbox.succeeds("chart in.tif - -f svg --size 640x480 --colors red,red --threads 1");
    assert_eq!(
        svg.stdout,
        std::fs::read_to_string(sandbox.path("a.svg")).unwrap()
    );
}

#[test]
fn no_paper_shows_between_bands() {
    let options = "--draw bands --colors black,black --no-graticule --title '' --size 400x300";
    let picture = Picture::of(&with_raster(waves()), "in.tif", options);
    let tree = usvg::Tree::from_str(&picture.0, &usvg::Options::default()).unwrap();
    let mut pixmap = Pixmap::new(400, 300).unwrap();
    resvg::render(&tree, Transform::identity(), &mut pixmap.as_mut());
    let lightest = (80..320).map(|x| pixmap.pixel(x, 130).unwrap().red()).max();
    assert!(lightest < Some(32), "{lightest:?}");
}

#[test]
fn the_users_text_stays_text() {
    let title = "<script>a & \"b\"</script> ]]> é";
    let options = format!("--title '{title}\u{1}' --units </text>");
    let picture = Picture::of(&with_raster(waves()), "in.tif", &options);
    assert_eq!(picture.words("heading")[0].trim(), title);
    assert!(picture.words("legend").contains(&"</text>".to_owned()));
}

#[test]
fn line_styles_come_on_request() {
    let sandbox = with_raster(waves());
    let lines = |options: &str| Picture::of(&sandbox, "in.tif", &format!("--draw lines {options}"));
    let dashed = |options| lines(options).0.matches("stroke-dasharray").count();
    assert_eq!(
        [
            dashed("-i 1"),
            dashed("-i 1 --dash-negative --depressions plain")
        ],
        [0, 2]
    );

    // Round a pit, every tick points inward.
    let pit = TestRaster::from_fn(9, 9, |x, y| (x - 4.0).hypot(y - 4.0));
    pit.save(sandbox.path("in.tif"));
    let mut drawn = lines("--levels 2").lines("lines");
    let ring = Polygon::new(drawn.remove(0), Vec::new());
    assert!(drawn.len() > 20 && drawn.iter().all(|tick| ring.contains(&tick.0[1])));
    assert_eq!(
        lines("--levels 2 --depressions plain").lines("lines").len(),
        1
    );
    assert_eq!(lines("--levels -2 --multiply -1").lines("lines").len(), 1);
}

#[test]
fn a_hatched_chart_has_no_colour() {
    let sandbox = with_raster(waves());
    sandbox.succeeds("chart in.tif out.png -i 1 --hatch --size 600");
    let png = Pixmap::load_png(sandbox.path("out.png")).unwrap();
    assert!(
        png.pixels()
            .iter()
            .all(|pixel| pixel.red().abs_diff(pixel.blue()) < 20)
    );
    assert!(
        Picture::of(&sandbox, "in.tif", "-i 1 --hatch")
            .lines("bands")
            .len()
            > 500
    );
}

#[test]
fn the_graticule_is_labelled_and_the_overlay_is_drawn() {
    let sandbox = with_raster(waves().placed([-20.0, 1.0, 0.0, 62.0, 0.0, -1.0], "EPSG:4326"));
    sandbox.write(
        "coast.geojson",
        r#"{"type":"LineString","coordinates":[[-40,51],[40,51]]}"#,
    );
    let picture = Picture::of(&sandbox, "in.tif", "--overlay coast.geojson --draw bands");
    let words = picture.words("frame");
    for label in ["10°W", "0°", "10°E", "50°N"] {
        assert!(words.contains(&label.to_owned()), "{words:?}");
    }
    let [coast] = &picture.lines("overlay")[..] else {
        panic!("not one line")
    };
    let frame = picture.lines("frame").remove(0);
    let width = |line: &LineString| line.bounding_rect().unwrap().width();
    assert!((width(coast) - width(&frame)).abs() < 0.1);
}

#[test]
fn a_hemisphere_is_framed_by_its_circle() {
    let input = format!("'{}'", sample("pressure_global.tif"));
    let picture = Picture::of(&Sandbox::new(), &input, "-i 8 --to-crs EPSG:3413");
    let frame = Polygon::new(picture.lines("frame").remove(0), Vec::new());
    let square = frame.bounding_rect().unwrap().unsigned_area();
    assert_near(
        frame.unsigned_area() / square,
        std::f64::consts::FRAC_PI_4,
        0.005,
    );
    assert_eq!(picture.words("frame").len(), 12);
    assert!(picture.words("parallels").contains(&"60°N".to_owned()));
    assert!(!picture.words("legend").contains(&"No data".to_owned()));
}

#[test]
fn missing_data_has_a_key_and_bands_left_out_have_none() {
    let has_key = |grid: &str| {
        let sandbox = with_raster(TestRaster::parse(grid));
        let picture = Picture::of(&sandbox, "in.tif", "--levels 2,4 --extend max");
        picture.words("legend").contains(&"No data".to_owned())
    };
    assert_eq!(
        [has_key("0 1 5/0 3 ."), has_key("0 1 5/0 3 6")],
        [true, false]
    );
}

#[test]
fn a_stacked_field_is_drawn_on_the_first_ones_map() {
    let sandbox = with_raster(waves().placed([-2e6, 1e5, 0.0, 0.0, 0.0, -1e5], "EPSG:3413"));
    let over = sample("pressure_global.tif");
    sandbox.write(
        "job.toml",
        format!(
            "version = 1\n[[product]]\ncommand = 'chart'\ninput = 'in.tif'\noutput = 'out.svg'\n\
             [[product.over]]\ninput = '{over}'\ninterval = 2\n"
        ),
    );
    sandbox.succeeds("run job.toml");
    let picture = Picture(std::fs::read_to_string(sandbox.path("out.svg")).unwrap());
    let (labels, frame) = (picture.words("labels"), picture.lines("frame").remove(0));
    assert!(
        labels.len() > 3
            && labels
                .iter()
                .all(|label| label.parse::<u32>().unwrap() > 900)
    );
    let frame = frame.bounding_rect().unwrap();
    let drawn = geo_types::MultiLineString(picture.lines("lines"))
        .bounding_rect()
        .unwrap();
    assert_near(drawn.width(), frame.width(), 0.5);
    assert_near(drawn.height(), frame.height(), 0.5);
}

#[test]
fn the_colour_bar_holds_what_is_on_the_map_unless_the_range_is_given() {
    let sandbox = with_raster(TestRaster::from_fn(50, 9, |x, _| x + 0.5));
    sandbox.write(
        "part.csv",
        "id,WKT\n1,\"POLYGON((12 1,28 1,28 8,12 8,12 1))\"\n",
    );
    let limits = |options: &str| {
        Picture::of(
            &sandbox,
            "in.tif",
            &format!("-i 10 --clip part.csv {options}"),
        )
        .words("legend")
    };
    assert_eq!(limits(""), ["10", "20", "30"]);
    assert_eq!(limits("--range 0,49").len(), 6);
}

#[test]
fn odd_grids_still_make_a_chart() {
    for grid in [
        "5",
        "1 4 7 9",
        "1/4/7/9",
        "3 3/3 3",
        ". ./. .",
        "1 ./. 2",
        "1e-300 2e-300",
        "-1e300 1e300",
    ] {
        let picture = Picture::of(&with_raster(TestRaster::parse(grid)), "in.tif", "");
        assert_eq!(picture.words("heading")[0], "in.tif", "{grid}");
        assert!(
            !picture.0.contains("NaN") && !picture.0.contains("inf"),
            "{grid}"
        );
    }
}

#[test]
fn mistakes_are_refused_and_leave_nothing() {
    let sandbox = with_raster(waves());
    sandbox.fails("chart in.tif out.jpg", 2, &["out.jpg", ".png"]);
    sandbox.fails("chart in.tif out.png --size 0x5", 2, &["at least 100"]);
    sandbox.fails(
        "chart in.tif out.png --size 100000x100000",
        1,
        &["limit", "16384"],
    );
    sandbox.fails("chart in.tif out.png --colors red,bleu", 2, &["bleu"]);
    sandbox.fails("chart in.tif out.png --overlay none.shp", 1, &["none.shp"]);
    assert_eq!(sandbox.files(), ["in.tif"]);
    sandbox.write("out.png", "earlier");
    sandbox.fails("chart in.tif out.png", 1, &["--overwrite"]);
}
