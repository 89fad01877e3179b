//! Sums of products that lose nothing to cancellation.

/// A sum carried in twice the precision, as in Ogita, Rump and Oishi's Dot2.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ExactSum {
    total: f64,
    error: f64,
    /// The sum of the terms' sizes.
    pub(crate) size: f64,
}

impl ExactSum {
    pub(crate) fn of(products: impl Iterator<Item = (f64, f64)>) -> Self {
        products.fold(Self::default(), |sum, (first, second)| sum.plus(first, second))
    }

    #[inline]
    fn plus(self, first: f64, second: f64) -> Self {
        let product = first * second;
        if product == 0.0 {
            return self;
        }
        let total = self.total + product;
        let added = total - self.total;
        let lost = (self.total - (total - added)) + (product - added) + first.mul_add(second, -product);
        Self { total, error: self.error + lost, size: self.size + product.abs() }
    }

    pub(crate) fn value(self) -> f64 {
        self.total + self.error
    }
}
