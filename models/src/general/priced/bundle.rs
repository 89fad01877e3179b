//! A proximal bundle method (Kiwiel, 1990), which climbs a concave function within a box.
//!
//! Each trial gives a plane above the function. The next trial maximises the least of the planes, less a penalty
//! for the distance from the centre. That is solved in its dual, over a mix of the planes.

const MOST_PLANES: usize = 80;
/// A trial becomes the centre if it gains this share of what the planes promised, and the stride grows at the next.
const SERIOUS_SHARE: f64 = 0.02;
const GOOD_SHARE: f64 = 0.4;
/// The stride may shrink after this many trials in a row that fail.
const PATIENCE: u32 = 3;
/// The mix is solved to this share of the promised gain, in so many rounds of so many exchanges.
const MIX_ACCURACY: f64 = 0.02;
const MIX_ROUNDS: usize = 3;
const MOST_EXCHANGES: usize = 400;

struct Plane {
    slope: Vec<f64>,
    /// Its height over the function at the centre.
    excess: f64,
    share: f64,
    /// The products of its slope with those of all planes.
    products: Vec<f64>,
    idle_trials: u32,
}

pub(super) struct Bundle {
    pub(super) centre: Vec<f64>,
    pub(super) value: f64,
    planes: Vec<Plane>,
    /// The push of the box's walls.
    walls: Vec<f64>,
    stride: f64,
    promised: f64,
    failures: u32,
    pub(super) work: u64,
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(one, other)| one * other).sum()
}

impl Bundle {
    /// The first stride promises about `hope`.
    pub(super) fn new(centre: Vec<f64>, value: f64, slope: Vec<f64>, hope: f64) -> Self {
        let (stride, walls) = (hope / dot(&slope, &slope).max(1.0), vec![0.0; centre.len()]);
        let mut bundle =
            Self { centre, value, planes: Vec::new(), walls, stride, promised: hope, failures: 0, work: 0 };
        bundle.add(slope, 0.0, 1.0);
        bundle
    }

    pub(super) fn next_trial(&mut self, ranges: &[(f64, f64)]) -> Vec<f64> {
        let mut step = Vec::new();
        for _ in 0..MIX_ROUNDS {
            self.mix();
            let slope = self.mixed_slope();
            step.clear();
            for (((slope, wall), centre), &(least, most)) in
                slope.iter().zip(&mut self.walls).zip(&self.centre).zip(ranges)
            {
                let own = (self.stride * slope).max(least - centre).min(most - centre);
                *wall = own / self.stride - slope;
                step.push(own);
            }
            self.promised =
                self.planes.iter().map(|plane| plane.share * plane.excess).sum::<f64>() + dot(&slope, &step);
            self.work += (self.planes.len() * step.len() / 4) as u64;
        }
        step.iter().zip(&self.centre).map(|(step, centre)| centre + step).collect()
    }

    /// Takes in a trial, and says whether it is the new centre.
    pub(super) fn learn(&mut self, trial: Vec<f64>, value: f64, slope: Vec<f64>) -> bool {
        let step: Vec<f64> = trial.iter().zip(&self.centre).map(|(trial, centre)| trial - centre).collect();
        let (gain, rise) = (value - self.value, dot(&slope, &step));
        let is_serious = gain > (SERIOUS_SHARE * self.promised).max(0.0);
        if is_serious {
            self.planes
                .iter_mut()
                .for_each(|plane| plane.excess = (plane.excess + dot(&plane.slope, &step) - gain).max(0.0));
            self.stride *= if gain > GOOD_SHARE * self.promised {
                2.0
            } else if self.failures < PATIENCE {
                1.2
            } else {
                1.0
            };
            (self.centre, self.value, self.failures) = (trial, value, 0);
        } else {
            self.failures += 1;
            // A plane that is far off at the centre shows that the trial went too far to tell much.
            if self.failures.is_multiple_of(PATIENCE) && gain - rise > self.promised {
                self.stride *= 0.7;
            }
        }
        self.add(slope, if is_serious { 0.0 } else { (gain - rise).max(0.0) }, 0.0);
        is_serious
    }

    fn mixed_slope(&self) -> Vec<f64> {
        let mut slope = vec![0.0; self.centre.len()];
        for plane in self.planes.iter().filter(|plane| plane.share > 0.0) {
            slope.iter_mut().zip(&plane.slope).for_each(|(total, own)| *total += plane.share * own);
        }
        slope
    }

    /// Moves shares from the highest plane in use to the lowest, at the trial that the mix gives.
    fn mix(&mut self) {
        let (stride, shares): (_, Vec<f64>) =
            (self.stride, self.planes.iter().map(|plane| plane.share).collect());
        let height = |plane: &Plane| {
            plane.excess + stride * (dot(&plane.products, &shares) + dot(&plane.slope, &self.walls))
        };
        let mut heights: Vec<f64> = self.planes.iter().map(height).collect();
        for _ in 0..MOST_EXCHANGES {
            let Some(low) = (0..heights.len()).min_by(|&one, &other| heights[one].total_cmp(&heights[other]))
            else {
                return;
            };
            let (planes, lowest) = (&self.planes, &self.planes[low]);
            let curvature = |index: usize| {
                (stride
                    * (lowest.products[low] + planes[index].products[index] - 2.0 * lowest.products[index]))
                    .max(f64::MIN_POSITIVE)
            };
            let amount =
                |index: usize| ((heights[index] - heights[low]) / curvature(index)).min(planes[index].share);
            let too_high = (0..planes.len()).filter(|&index| {
                planes[index].share > 0.0
                    && heights[index] - heights[low] > MIX_ACCURACY * self.promised.abs()
            });
            let gains =
                too_high.map(|index| ((heights[index] - heights[low]).powi(2) / curvature(index), index));
            let Some((_, high)) = gains.max_by(|one, other| one.0.total_cmp(&other.0)) else { return };
            let amount = amount(high);
            for ((height, up), down) in heights.iter_mut().zip(&lowest.products).zip(&planes[high].products) {
                *height += stride * amount * (up - down);
            }
            self.planes[low].share += amount;
            self.planes[high].share -= amount;
            self.work += heights.len() as u64 / 2;
        }
    }

    fn add(&mut self, slope: Vec<f64>, excess: f64, share: f64) {
        self.planes
            .iter_mut()
            .for_each(|plane| plane.idle_trials = if plane.share > 0.0 { 0 } else { plane.idle_trials + 1 });
        if self.planes.len() >= MOST_PLANES {
            let idlest = self.remove_least_used();
            if idlest.share > 0.0 {
                // Two planes in use make way for their mix, so that the next trial loses nothing.
                let other = self.remove_least_used();
                let (total, blend) = (idlest.share + other.share, |one: f64, two: f64| {
                    one + (two - one) * other.share / (idlest.share + other.share)
                });
                let slope =
                    idlest.slope.iter().zip(&other.slope).map(|(&one, &two)| blend(one, two)).collect();
                self.push(slope, blend(idlest.excess, other.excess), total);
            }
        }
        self.push(slope, excess, share);
    }

    fn remove_least_used(&mut self) -> Plane {
        let use_of = |index: usize| self.planes[index].share - f64::from(self.planes[index].idle_trials);
        let index =
            (0..self.planes.len()).min_by(|&one, &other| use_of(one).total_cmp(&use_of(other))).unwrap_or(0);
        for plane in &mut self.planes {
            plane.products.swap_remove(index);
        }
        self.planes.swap_remove(index)
    }

    fn push(&mut self, slope: Vec<f64>, excess: f64, share: f64) {
        let mut products: Vec<f64> = self.planes.iter().map(|plane| dot(&plane.slope, &slope)).collect();
        self.planes.iter_mut().zip(&products).for_each(|(plane, &product)| plane.products.push(product));
        products.push(dot(&slope, &slope));
        self.planes.push(Plane { slope, excess, share, products, idle_trials: 0 });
    }
}
