//! Pictures of stretched grids with more cells than pixels.

use tailwater_output::Drawing;
use tailwater_solver::{Frame, Grid, GridLines, Zone};

#[test]
fn merged_cells_are_drawn_where_they_lie() {
    let coarsest = Grid::new([0.0, 1.0], [0.0, 0.5], [50, 10]).unwrap();
    let zone = Zone::new(Some([0.0, 0.1]), None, 0.0002);
    let lines = GridLines::refined(coarsest, &[zone], 1.3, [false; 2]).unwrap();
    let mut frame = Frame::empty(lines.grid(), 0.0);
    for ((_, i), fraction) in frame.fraction.indexed_iter_mut() {
        *fraction = ((0.6 - lines.coordinate(0, i as f64)) / lines.size(0, i)).clamp(0.0, 1.0);
    }
    frame.lines = lines;
    let mut drawing = Drawing::new("");
    drawing.width = 240;
    let image = drawing.draw(&frame, &frame.pressure).unwrap();
    let row = &image.pixels()[60 * 240..][..240];
    // The outline takes one pixel beyond the liquid.
    assert_eq!(row.iter().rposition(|&pixel| pixel != row[239]), Some(144));
}
