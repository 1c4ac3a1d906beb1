//! The R*Tree of `SQLite` at its best: in memory, with no mutex, inside one read transaction,
//! through one prepared statement that stops at the first hit and reads only the tree.

use std::hint::black_box;

use rusqlite::{Connection, Statement, params_from_iter};

use crate::common::Result;
use crate::common::lookups::Rectangle;

/// `rtree_i32` holds the rectangles exactly, where the default's 32-bit floats would round them.
pub fn load<const N: usize>(rectangles: &[Rectangle<N>]) -> Result<Connection> {
    let database = Connection::open_in_memory()?;
    let sides: Vec<_> = (0..N).map(|axis| format!("low{axis}, high{axis}")).collect();
    database.execute_batch(&format!(
        "CREATE VIRTUAL TABLE rectangles USING rtree_i32(id, {}); BEGIN",
        sides.join(", ")
    ))?;
    let insert = format!("INSERT INTO rectangles VALUES (NULL{})", ", ?, ?".repeat(N));
    let mut insert = database.prepare(&insert)?;
    for rectangle in rectangles {
        let ends = (0..N).flat_map(|axis| [rectangle.low[axis], rectangle.high[axis]]);
        let ends: Vec<i32> = ends.map(i32::try_from).collect::<std::result::Result<_, _>>()?;
        insert.execute(params_from_iter(ends))?;
    }
    drop(insert);
    database.execute_batch("COMMIT; BEGIN")?;
    Ok(database)
}

pub struct Search<'d, const N: usize>(Statement<'d>);

impl<'d, const N: usize> Search<'d, N> {
    pub fn new(database: &'d Connection) -> Result<Self> {
        let side = |axis| format!("low{axis} <= ?{0} AND high{axis} >= ?{0}", axis + 1);
        let sides: Vec<_> = (0..N).map(side).collect();
        let select = format!("SELECT id FROM rectangles WHERE {} LIMIT 1", sides.join(" AND "));
        Ok(Self(database.prepare(&select)?))
    }

    /// The id of the first rectangle that holds `point`.
    pub fn first(&mut self, point: &[i64; N]) -> Result<Option<i64>> {
        let mut rows = self.0.query(params_from_iter(point))?;
        Ok(rows.next()?.map(|row| row.get(0)).transpose()?)
    }

    pub fn look_up(&mut self, points: &[[i64; N]]) -> Result {
        for point in points {
            black_box(self.first(point)?);
        }
        Ok(())
    }
}
