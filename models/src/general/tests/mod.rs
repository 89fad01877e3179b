//! The general methods against enumeration.

mod shops;

use proptest::prelude::*;

use self::shops::{ONE_STAGE, STAGED, draw};
use super::shop::Shop;
use super::{bounds, dispatch};
use crate::enumerate::optimum;
use crate::run::Run;
use crate::testing::{config, settings};

proptest! {
    #![proptest_config(config(1500))]

    #[test]
    fn quick_bounds_and_dispatching_enclose_the_optimum(seed: u64, staged: bool) {
        let (instance, settings) = (draw(seed, if staged { STAGED } else { ONE_STAGE }), settings("auto"));
        let (shop, run, optimum) = (Shop::new(&instance), Run::new(&instance, &settings), optimum(&instance));
        dispatch::offer_best(&run, &shop).unwrap();
        prop_assert!(shop.value(bounds::quick(&shop)) <= optimum && optimum <= run.value().unwrap());
    }
}
