//! Draws a plot as SVG. Colours come from CSS variables, with fallbacks that suit light and dark pages.

use std::fmt::{self, Write};

use super::{Axis, Plot};
use crate::escape_xml;

const WIDTH: f64 = 400.0;
const HEIGHT: f64 = 320.0;
const LEFT: f64 = 60.0;
const RIGHT: f64 = WIDTH - 16.0;
const TOP: f64 = 14.0;
const BOTTOM: f64 = HEIGHT - 44.0;

const TEXT: &str = "var(--holds-text, currentColor)";
const GRID: &str = "var(--holds-grid, #88888844)";
const REGION: &str = "var(--holds-region, #3b82f6)";
const DOT: &str = "var(--holds-dot, #e8710a)";

impl Plot {
    /// It needs no style sheet and no script.
    pub fn svg(&self) -> String {
        let mut svg = String::new();
        self.draw(&mut svg).expect("writing to a string cannot fail");
        svg
    }

    fn place(&self, (x, y): (f64, f64)) -> (f64, f64) {
        (LEFT + (RIGHT - LEFT) * self.x.fraction(x), BOTTOM - (BOTTOM - TOP) * self.y.fraction(y))
    }

    fn draw(&self, svg: &mut String) -> fmt::Result {
        let title = escape_xml(&format!("{} against {} on line {}", self.y.name, self.x.name, self.line + 1));
        writeln!(
            svg,
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" role="img" font-family="monospace" font-size="11" fill="{TEXT}"><title>{title}</title>"#
        )?;
        self.draw_axes(svg)?;
        self.regions.iter().try_for_each(|region| self.draw_region(svg, region))?;
        for (x, y) in self.dots.iter().map(|dot| self.place(*dot)) {
            writeln!(svg, r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.2" fill="{DOT}"/>"#)?;
        }
        svg.write_str("</svg>")
    }

    /// Where the window cuts the region off it has no outline, as that would look like a bound.
    fn draw_region(&self, svg: &mut String, corners: &[(f64, f64)]) -> fmt::Result {
        let corners: Vec<(f64, f64)> = corners.iter().map(|corner| self.place(*corner)).collect();
        let points: Vec<String> = corners.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        writeln!(svg, r#"<polygon points="{}" fill="{REGION}" fill-opacity="0.25"/>"#, points.join(" "))?;
        let runs_along =
            |a: f64, b: f64, ends: [f64; 2]| ends.iter().any(|end| (a - end).abs() + (b - end).abs() < 0.01);
        let mut outline = String::new();
        for (from, to) in (0..corners.len()).map(|at| (at, (at + 1) % corners.len())) {
            let (a, b) = (corners[from], corners[to]);
            if !runs_along(a.0, b.0, [LEFT, RIGHT]) && !runs_along(a.1, b.1, [TOP, BOTTOM]) {
                write!(outline, "M{}L{}", points[from], points[to])?;
            }
        }
        // The round stroke keeps a region that is only a line or a point in sight.
        writeln!(svg, r#"<path d="{outline}" stroke="{REGION}" stroke-width="2.5" stroke-linecap="round"/>"#)
    }

    fn draw_axes(&self, svg: &mut String) -> fmt::Result {
        for (value, label) in self.x.ticks() {
            let (x, below) = (self.place((value, 0.0)).0, BOTTOM + 16.0);
            write!(svg, r#"<path d="M{x:.1} {TOP}V{BOTTOM}" stroke="{GRID}"/>"#)?;
            writeln!(svg, r#"<text x="{x:.1}" y="{below}" text-anchor="middle">{label}</text>"#)?;
        }
        for (value, label) in self.y.ticks() {
            let (y, beside) = (self.place((0.0, value)).1, LEFT - 6.0);
            write!(svg, r#"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="{GRID}"/>"#)?;
            writeln!(svg, r#"<text x="{beside}" y="{y:.1}" dy="4" text-anchor="end">{label}</text>"#)?;
        }
        writeln!(svg, r#"<path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}" fill="none" stroke="{TEXT}"/>"#)?;
        let places = [
            (&self.x, format!("translate({} {})", (LEFT + RIGHT) / 2.0, HEIGHT - 8.0)),
            (&self.y, format!("translate(13 {}) rotate(-90)", (TOP + BOTTOM) / 2.0)),
        ];
        for (axis, place) in places {
            let name = escape_xml(&axis.name);
            writeln!(svg, r#"<text transform="{place}" text-anchor="middle" font-size="13">{name}</text>"#)?;
        }
        Ok(())
    }
}

impl Axis {
    fn fraction(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    /// At most seven round values, with their labels.
    fn ticks(&self) -> Vec<(f64, String)> {
        let least = (self.high - self.low) / 6.0;
        let power = 10f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|factor| factor * power)
            .into_iter()
            .find(|step| *step >= least)
            .unwrap_or(10.0 * power);
        let decimals = (-step.log10().floor()).max(0.0) as usize;
        let first = (self.low / step).ceil();
        let values =
            (0..7).map(|index| (first + f64::from(index)) * step).filter(|value| *value <= self.high);
        let label = |value: f64| match step >= 1e5 && value != 0.0 {
            true => format!("{value:.1e}"),
            false => format!("{value:.decimals$}"),
        };
        values.map(|value| (value, label(value))).collect()
    }
}
