//! The headings that planners use for the fields of a job. The last resorts are mostly those of Odoo, ERPNext and SAP.

use crate::read::table::Field;

pub(in crate::read) const JOB: Field = Field::new(
    "job",
    "jobid jobname jobno jobnr jobnumber order orderid orderno ordernr ordernumber workorder productionorder lot \
     lotid lotno lotnr lotnumber task auftrag",
)
.or("id name item")
.or_first_of(
    "manufacturingorder workorderno workordernumber workorderid prodorder processorder plannedorder shoporder \
     fertigungsauftrag auftragsnummer auftragsnr wo wono mo reference",
);

pub(in crate::read) const FAMILY: Field = Field::new(
    "family",
    "familyid jobfamily productfamily recipe recipeid recipename program programme familie rezept",
)
.or("group productgroup type producttype class category");

pub(in crate::read) const TIME: Field = Field::new(
    "time",
    "duration processingtime processtime proctime runtime cycletime testtime baketime bakingtime curetime \
     curingtime soaktime oventime burnintime testduration dauer",
)
.or("processing minutes hours seconds zeit p")
.or_first_of(
    "expectedduration durationexpected expectedtimerequired timerequired operationtime operationtimeoperations \
     timeoperations plannedduration plannedtime estimatedduration estimatedtime esttime expectedtime \
     standardtime stdtime machinetime printtime processingduration bearbeitungszeit maschinenzeit laufzeit \
     bearbeiten runduration run runhours cycle hrs min",
);

pub(in crate::read) const SETUP: Field = Field::new("setup", "setuptime setupduration rüstzeit")
    .or("changeover changeovertime")
    .or_first_of("rüsten");

pub(in crate::read) const MAX_TIME: Field = Field::new("max_time", "maximumtime maxduration maximumduration");

pub(in crate::read) const MACHINES: Field = Field::new(
    "machines",
    "machine allowedmachines eligiblemachines oven ovens furnace furnaces",
)
.or_first_of(
    "workcenter workcentre workctr workcntr workcenterid workstation workstationoperations arbeitsplatz \
         arbplatz machinegroup workstationtype maschine",
);

pub(super) const FIELDS: &[Field] = &[
    JOB,
    FAMILY,
    TIME,
    Field::new("size", "jobsize lotsize ordersize volume space slots größe volumen").or("area load"),
    Field::new("weight", "priority prio importance priorität").or("penalty"),
    Field::new(
        "release",
        "releasedate releasetime released ready readytime readydate readyat available availablefrom availableat \
         arrival arrivaltime arrivaldate earlieststart notbefore",
    )
    .or("earliest"),
    Field::new("due", "duedate duetime dueby dueat deadline neededby needby termin")
        .or("deliverydate delivery shipdate promised promiseddate")
        .or_first_of(
            "datedeadline expecteddeliverydate requireddate requestdate requireddeliverydate basicfinishdate \
             basicfindate basicfinish basicfin bascfin eckendtermin eckende liefertermin expectedenddate \
             latestfinishdate",
        ),
    SETUP,
    Field::new("count", "copies numberofjobs anzahl"),
    MACHINES,
    MAX_TIME,
    Field::new("wait", "minwait minimumwait"),
    Field::new("max_wait", "maximumwait"),
    Field::new("after", "predecessor predecessors dependson"),
    Field::new("operation", "").or_first_of(
        "operationname operationoperations op processstep operationshorttext oprshorttext operationdescription \
         kurztextvorgang arbeitsgang",
    ),
    Field::new("sequence", "").or_first_of(
        "operationno operationnr operationnumber opno opnr opseq oper operact opac operationactivity activity \
         vorgang vrg sequenceid sequenceidoperations seq step stepno",
    ),
    Field::new("status", "").or_first_of(
        "statusoperations operationstatus state systemstatus orderstatus done finished completed",
    ),
    Field::new("pieces", ""),
];

/// Headings that can mean a job's size, or how many such jobs there are.
pub(super) const QUANTITY: Field = Field::new("quantity", "").or_first_of(
    "qty orderquantity amount pieces units menge operationquantity opqty qtytomanufacture forquantity \
     quantitytoproduce qtyproduction productqty originalproductionquantity orderqty targetquantity targetqty \
     totalorderquantity vorgangsmenge auftragsmenge stückzahl pcs",
);

/// Headings that can only mean a mass.
pub(super) const MASS: Field = Field::new("mass", "").or_first_of(
    "totalweight loadweight orderweight lotweight grossweight netweight gewicht gesamtgewicht masse kg lbs tonnes",
);
