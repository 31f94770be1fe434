//! Draws a cut: its two sides, the variables between them, and the map that found it.

use std::io::{self, Write};

use cleave::internal::Cut;

const WIDTH: f64 = 720.0;
const COLOURS: [&str; 2] = ["#3b6fb6", "#d9822b"];
const MAX_ROWS: usize = 16;
const ROW_HEIGHT: f64 = 24.0;
const MAP_WIDTH: f64 = 320.0;

pub fn draw(out: &mut dyn Write, cut: &Cut) -> io::Result<()> {
    let cut_height = (cut.shared.len().min(MAX_ROWS + 1) as f64 * ROW_HEIGHT).max(220.0) + 110.0;
    let height = cut_height + if cut.map.is_empty() { 0.0 } else { MAP_WIDTH + 70.0 };
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" font-family="sans-serif" font-size="14" text-anchor="middle">"#
    )?;
    writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
    draw_sides(out, cut, cut_height)?;
    if !cut.map.is_empty() {
        draw_map(out, cut, cut_height)?;
    }
    writeln!(out, "</svg>")
}

fn label(out: &mut dyn Write, (x, y): (f64, f64), text: &str) -> io::Result<()> {
    writeln!(out, r#"<text x="{x:.0}" y="{y:.0}">{text}</text>"#)
}

fn draw_sides(out: &mut dyn Write, cut: &Cut, height: f64) -> io::Result<()> {
    let (middle, centres) = (height / 2.0, [130.0, WIDTH - 130.0]);
    label(
        out,
        (WIDTH / 2.0, 24.0),
        &format!(
            "A cut of {} variables. Areas count clauses; thick lines, many occurrences.",
            cut.shared.len()
        ),
    )?;
    let mut shared = cut.shared.clone();
    shared.sort_by_key(|(_, occurrences)| std::cmp::Reverse(occurrences[0] + occurrences[1]));
    let top = middle - (shared.len().min(MAX_ROWS + 1) as f64 - 1.0) * ROW_HEIGHT / 2.0;
    for (row, (var, occurrences)) in shared.iter().take(MAX_ROWS).enumerate() {
        let y = top + row as f64 * ROW_HEIGHT;
        for (side, end) in [WIDTH / 2.0 - 45.0, WIDTH / 2.0 + 45.0].into_iter().enumerate() {
            let (x, colour, width) = (centres[side], COLOURS[side], (1.0 + occurrences[side] as f64).ln());
            writeln!(
                out,
                r#"<line x1="{x}" y1="{middle}" x2="{end}" y2="{y}" stroke="{colour}" stroke-width="{width:.1}"/>"#
            )?;
        }
        label(out, (WIDTH / 2.0, y + 5.0), &format!("x{var}"))?;
    }
    if shared.len() > MAX_ROWS {
        label(
            out,
            (WIDTH / 2.0, top + MAX_ROWS as f64 * ROW_HEIGHT + 5.0),
            &format!("and {} more", shared.len() - MAX_ROWS),
        )?;
    }
    for (side, x) in centres.into_iter().enumerate() {
        let clauses = cut.side_of.iter().filter(|&&other| other == side).count();
        let radius = 100.0 * (clauses as f64 / cut.side_of.len() as f64).sqrt();
        writeln!(out, r#"<circle cx="{x}" cy="{middle}" r="{radius:.0}" fill="{}"/>"#, COLOURS[side])?;
        label(out, (x, middle + 120.0), &format!("side {}: {clauses} clauses", side + 1))?;
        label(out, (x, middle + 138.0), &format!("{} variables of its own", cut.own_variables[side]))?;
    }
    Ok(())
}

fn draw_map(out: &mut dyn Write, cut: &Cut, top: f64) -> io::Result<()> {
    label(
        out,
        (WIDTH / 2.0, top + 20.0),
        "The last map, a torus. Each circle is the clauses of one neuron, in the colour of their side.",
    )?;
    let (cell, left, top) = (MAP_WIDTH / cut.map_side as f64, (WIDTH - MAP_WIDTH) / 2.0, top + 40.0);
    for (row, column) in
        (0..cut.map_side).flat_map(|row| (0..cut.map_side).map(move |column| (row as f64, column as f64)))
    {
        let (x, y) = (left + column * cell, top + row * cell);
        writeln!(
            out,
            r#"<rect x="{x:.1}" y="{y:.1}" width="{cell:.1}" height="{cell:.1}" fill="none" stroke="lightgray"/>"#
        )?;
    }
    let most = cut.map.iter().map(|neuron| neuron.clauses).max().unwrap_or(1) as f64;
    for neuron in &cut.map {
        let (x, y) =
            (left + (neuron.position.1 as f64 + 0.5) * cell, top + (neuron.position.0 as f64 + 0.5) * cell);
        let (radius, colour, clauses) =
            (0.48 * cell * (neuron.clauses as f64 / most).sqrt(), COLOURS[neuron.side], neuron.clauses);
        writeln!(
            out,
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="{colour}"><title>{clauses} clauses</title></circle>"#
        )?;
    }
    Ok(())
}
