//! A canvas of pixels, saved as PNG, with its font built in.
//!
//! Shapes go to the plotting crate's bitmap. Text is set here, because the crate's own way without
//! system fonts drops each letter's side bearing and so spaces words unevenly.

use ab_glyph::{Font, FontRef, ScaleFont, point};
use plotters::backend::BitMapBackend;
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
};

use super::undrawn;
use crate::failure::Result;

/// A font size in plotters, for each pixel of the em that an SVG gives it.
const SIZE_PER_EM: f32 = 1.24;
/// The height of a capital letter, as a share of the em.
const CAPITAL: f32 = 0.73;

type Fault = <BitMapBackend<'static> as DrawingBackend>::ErrorType;
type Drawn = Result<(), DrawingErrorKind<Fault>>;

pub fn png(size: (u32, u32), draw: impl FnOnce(Canvas) -> Result) -> Result<Vec<u8>> {
    let mut pixels = vec![0; size.0 as usize * size.1 as usize * 3];
    let font = FontRef::try_from_slice(dejavu::sans::regular()).map_err(undrawn)?;
    draw(Canvas { bitmap: BitMapBackend::with_buffer(&mut pixels, size), font })?;

    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, size.0, size.1);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header().map_err(undrawn)?;
    writer.write_image_data(&pixels).and_then(|()| writer.finish()).map_err(undrawn)?;
    Ok(file)
}

pub struct Canvas<'a> {
    bitmap: BitMapBackend<'a>,
    font: FontRef<'static>,
}

impl DrawingBackend for Canvas<'_> {
    type ErrorType = Fault;

    fn get_size(&self) -> (u32, u32) {
        self.bitmap.get_size()
    }

    fn ensure_prepared(&mut self) -> Drawn {
        self.bitmap.ensure_prepared()
    }

    fn present(&mut self) -> Drawn {
        self.bitmap.present()
    }

    fn draw_pixel(&mut self, at: BackendCoord, colour: BackendColor) -> Drawn {
        self.bitmap.draw_pixel(at, colour)
    }

    fn draw_rect<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
        fill: bool,
    ) -> Drawn {
        self.bitmap.draw_rect(from, to, style, fill)
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Drawn {
        let em = style.size() as f32 / SIZE_PER_EM;
        let ems_high = self.font.height_unscaled() / self.font.units_per_em().unwrap_or(2048.0);
        let font = self.font.as_scaled(em * ems_high);
        let (mut glyphs, mut width, mut last) = (Vec::new(), 0.0, None);
        for mut glyph in text.chars().map(|letter| font.scaled_glyph(letter)) {
            width += last.replace(glyph.id).map_or(0.0, |last| font.kern(last, glyph.id));
            glyph.position = point(width, 0.0);
            width += font.h_advance(glyph.id);
            glyphs.extend(font.outline_glyph(glyph));
        }
        let left = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => -width / 2.0,
            HPos::Right => -width,
        };
        let baseline = match style.anchor().v_pos {
            VPos::Top => em * CAPITAL,
            VPos::Center => em * CAPITAL / 2.0,
            VPos::Bottom => font.descent(),
        };
        let mut drawn = Ok(());
        for glyph in glyphs {
            let corner = glyph.px_bounds().min + point(left.round(), baseline.round());
            glyph.draw(|x, y, cover| {
                let (x, y) = (corner.x as i32 + x as i32, corner.y as i32 + y as i32);
                let (x, y) = style.transform().transform(x, y);
                let colour = BackendColor { alpha: cover.min(1.0).into(), ..style.color() };
                if drawn.is_ok() {
                    drawn = self.bitmap.draw_pixel((at.0 + x, at.1 + y), colour);
                }
            });
        }
        drawn
    }
}
