//! Thins a series of any length to a bounded number of points, and keeps its extremes.

/// A series cut into buckets of equally many rows, each of which keeps its lowest and highest point.
#[derive(Clone, Debug)]
pub struct Thinned {
    most_buckets: usize,
    rows_per_bucket: u64,
    rows: u64,
    buckets: Vec<Bucket>,
    ends: [[f64; 2]; 2],
}

/// Two points of time and value. The values are NaN if no row had a finite one.
#[derive(Clone, Copy, Debug)]
struct Bucket {
    low: [f64; 2],
    high: [f64; 2],
}

impl Bucket {
    fn merged(self, later: Self) -> Self {
        let is_empty = self.low[1].is_nan();
        Self {
            low: if is_empty || later.low[1] < self.low[1] { later.low } else { self.low },
            high: if is_empty || later.high[1] > self.high[1] { later.high } else { self.high },
        }
    }
}

impl Thinned {
    pub fn new(most_points: usize) -> Self {
        let most_buckets = (most_points / 4).max(1) * 2;
        Self { most_buckets, rows_per_bucket: 1, rows: 0, buckets: Vec::new(), ends: [[0.0; 2]; 2] }
    }

    pub fn push(&mut self, time: f64, value: f64) {
        let point = [time, if value.is_finite() { value } else { f64::NAN }];
        let single = Bucket { low: point, high: point };
        match self.buckets.last_mut() {
            Some(last) if !self.rows.is_multiple_of(self.rows_per_bucket) => *last = last.merged(single),
            _ => {
                if self.buckets.len() == self.most_buckets {
                    self.buckets = self.buckets.chunks(2).map(|pair| pair[0].merged(pair[1])).collect();
                    self.rows_per_bucket *= 2;
                }
                self.buckets.push(single);
            }
        }
        self.ends = [if self.rows == 0 { point } else { self.ends[0] }, point];
        self.rows += 1;
    }

    /// The points kept, and the first and last, in the order of time. None if no value was finite.
    pub fn points(&self) -> Vec<[f32; 2]> {
        if self.buckets.iter().all(|bucket| bucket.low[1].is_nan()) {
            return Vec::new();
        }
        let mut points: Vec<_> = self.buckets.iter().flat_map(|bucket| [bucket.low, bucket.high]).collect();
        points.extend(self.ends);
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        points.dedup_by_key(|point| point[0]);
        points.into_iter().map(|point| point.map(|number| number as f32)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_series_keeps_its_ends_its_spikes_and_its_gaps() {
        let mut series = Thinned::new(100);
        for row in 0..100_001 {
            let value = match row {
                12_345 => 50.0,
                77_777 => -9.0,
                40_000..50_000 => f64::INFINITY,
                _ => f64::from(row).sin(),
            };
            series.push(row.into(), value);
        }
        let points = series.points();
        assert!(points.len() <= 102 && points.is_sorted_by_key(|point| point[0]));
        assert!(points.contains(&[12_345.0, 50.0]) && points.contains(&[77_777.0, -9.0]));
        assert!(points.iter().any(|point| point[1].is_nan()));
        assert_eq!([points[0][0], points[points.len() - 1][0]], [0.0, 100_000.0]);
    }
}
