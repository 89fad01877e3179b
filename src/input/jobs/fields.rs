//! The headings that planners use for the fields of a job.

use crate::input::table::Field;

pub(super) const TIME: Field = Field {
    name: "time",
    synonyms: &[
        "duration",
        "processingtime",
        "processtime",
        "proctime",
        "runtime",
        "cycletime",
        "testtime",
        "baketime",
        "bakingtime",
        "curetime",
        "curingtime",
        "soaktime",
        "oventime",
        "burnintime",
        "testduration",
        "dauer",
    ],
    fallbacks: &["processing", "minutes", "hours", "seconds", "zeit", "p"],
};

pub(super) const FIELDS: &[Field] = &[
    Field {
        name: "job",
        synonyms: &[
            "jobid",
            "jobname",
            "jobno",
            "jobnr",
            "jobnumber",
            "order",
            "orderid",
            "orderno",
            "ordernr",
            "ordernumber",
            "workorder",
            "productionorder",
            "lot",
            "lotid",
            "lotno",
            "lotnr",
            "lotnumber",
            "task",
            "auftrag",
        ],
        fallbacks: &["id", "name", "item"],
    },
    Field {
        name: "family",
        synonyms: &[
            "familyid",
            "jobfamily",
            "productfamily",
            "recipe",
            "recipeid",
            "recipename",
            "program",
            "programme",
            "familie",
            "rezept",
        ],
        fallbacks: &["group", "productgroup", "type", "producttype", "class", "category"],
    },
    TIME,
    Field {
        name: "size",
        synonyms: &["jobsize", "lotsize", "ordersize", "volume", "space", "slots", "größe", "volumen"],
        fallbacks: &["area", "load"],
    },
    Field {
        name: "weight",
        synonyms: &["priority", "prio", "importance", "priorität"],
        fallbacks: &["penalty"],
    },
    Field {
        name: "release",
        synonyms: &[
            "releasedate",
            "releasetime",
            "released",
            "ready",
            "readytime",
            "readydate",
            "readyat",
            "available",
            "availablefrom",
            "availableat",
            "arrival",
            "arrivaltime",
            "arrivaldate",
            "earlieststart",
            "notbefore",
        ],
        fallbacks: &["earliest"],
    },
    Field {
        name: "due",
        synonyms: &["duedate", "duetime", "dueby", "dueat", "deadline", "neededby", "needby", "termin"],
        fallbacks: &["deliverydate", "delivery", "shipdate", "promised", "promiseddate"],
    },
    Field {
        name: "setup",
        synonyms: &["setuptime", "setupduration", "rüstzeit"],
        fallbacks: &["changeover", "changeovertime"],
    },
    Field { name: "count", synonyms: &["copies", "numberofjobs", "anzahl"], fallbacks: &[] },
    Field {
        name: "machines",
        synonyms: &["machine", "allowedmachines", "eligiblemachines", "oven", "ovens", "furnace", "furnaces"],
        fallbacks: &[],
    },
];

/// Headings that can mean a job's size, or how many such jobs there are.
pub(super) const QUANTITIES: [&str; 7] =
    ["quantity", "qty", "orderquantity", "amount", "pieces", "units", "menge"];
