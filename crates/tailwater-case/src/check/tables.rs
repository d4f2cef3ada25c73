//! Checks on tables.

use super::{numbers::require, shapes};
use crate::{
    Case, Table,
    error::Fault,
    expression, limits, profile,
    table::{Curve, FIELD},
};

pub(crate) fn curves(case: &Case) -> Result<Vec<Curve>, Fault> {
    let (count, most) = (case.tables.len(), limits::LIST_LENGTH);
    require(count <= most, FIELD, || format!("has {count} entries, and the limit is {most}"))?;
    let check = |(name, table): (&String, &Table)| {
        let field = format!("{FIELD}.{name}");
        expression::check_name(name).map_err(|reason| Fault::new(&field, reason))?;
        let Table::Points(points) = table else { unreachable!("a complete case has read its tables") };
        let points = profile::in_order(shapes::points(&field, points)?).map_err(|(index, reason)| {
            Fault::new(index.map_or(field.clone(), |i| format!("{field}.{i}")), reason)
        })?;
        Ok(Curve { name: name.clone(), points: points.into() })
    };
    case.tables.iter().map(check).collect()
}
