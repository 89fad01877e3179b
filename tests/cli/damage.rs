//! Whatever is done to a file, the program answers or refuses; it never crashes.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::Desk;

const FILES: [(&str, &str); 6] = [
    (
        "jobs.csv",
        "Orders\nLot;Recipe;Time (min);size;release;due;setup;count;machines\nA;x;1:30;2,5;0;13.03.2026 08:00;5;2;m|n\nB;y;1h 5m;1.000,5;2026-03-02T09:00Z;900;0;1;\nTotal;;155;1003\n",
    ),
    (
        "jobs.json",
        r#"{"version":1,"capacity":9,"machines":2,"changeovers":[{"from":"x","to":"y","time":1}],"jobs":[{"job":"A","family":"x","times":[1.5e1],"due":-3,"machines":["1"]},{"family":"y","time":2,"due":4,"count":3}]}"#,
    ),
    ("machines.csv", "machine,capacity\nm,2000\nn,\"1,500.5\"\n"),
    ("changeovers.csv", "from\\to (h),x,y\nx,-,0.5\ny,0:20,0\n"),
    (
        "plan.csv",
        "job,batch,stage,machine,start,end,copies,repeat\nA,1,1,m,2026-03-02 00:05,95,1,2\nB,2,1,n,540,,1,1\n",
    ),
    (
        "plan.json",
        r#"{"value":0,"origin":"2026-03-01 00:00","batches":[{"stage":1,"machine":"m","start":5,"start_time":"2026-03-02 00:05","jobs":["A","A"],"repeat":1}]}"#,
    ),
];

const INSERTS: [&str; 24] = [
    "\"",
    ",",
    ";",
    "\n",
    "\r",
    "\t",
    ":",
    "-",
    ".",
    " ",
    "é",
    "İ",
    "\u{feff}",
    "0",
    "999999999999",
    "1e12",
    "1e-7",
    "T",
    "(",
    "[",
    "{",
    "null",
    "time_2",
    "sep=",
];

fn damage(text: &str, random: &mut impl Rng) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..random.random_range(1..4) {
        let from = random.random_range(0..=bytes.len());
        let to = bytes.len().min(from + random.random_range(0..4));
        let insert = match random.random_range(0..8) {
            0 => vec![random.random()],
            1 => bytes[random.random_range(0..=from)..from].to_vec(),
            2 => Vec::new(),
            _ => INSERTS.choose(random).unwrap().as_bytes().to_vec(),
        };
        bytes.splice(from..to, insert);
    }
    bytes
}

/// `OVENBIRD_DAMAGE_CASES` makes it a long run.
#[test]
fn damaged_files_never_crash_the_program() {
    let cases = std::env::var("OVENBIRD_DAMAGE_CASES").map_or(240, |cases| cases.parse().unwrap());
    let desk = FILES.iter().fold(Desk::new(), |desk, (name, text)| desk.and(name, text));
    let shop = "--machines machines.csv --changeovers changeovers.csv --origin 2026-03-02";
    let (mut random, mut answered) = (Xoshiro256PlusPlus::seed_from_u64(1), 0);
    for &(name, text) in FILES.iter().cycle().take(cases) {
        let damaged = damage(text, &mut random);
        desk.write(name, &damaged);
        let ran = desk.run(&match name {
            "jobs.json" => "solve jobs.json --time-limit 0 --threads 1".to_owned(),
            "plan.csv" | "plan.json" if random.random() => {
                format!("solve jobs.csv --start {name} {shop} --time-limit 0 --threads 1")
            }
            "plan.csv" | "plan.json" => format!("verify jobs.csv {name} {shop}"),
            _ => format!("solve jobs.csv {shop} --time-limit 0 --threads 1 --gantt plan.svg"),
        });
        let is_sound = ran.status == Some(2) || (matches!(ran.status, Some(0 | 1)) && !ran.out.is_empty());
        assert!(is_sound, "{name}: {}\n{ran:?}", damaged.escape_ascii());
        answered += usize::from(!ran.out.is_empty());
        desk.write(name, text);
    }
    assert!(answered > cases / 20, "only {answered} cases got past the readers");
}
