"""Two selections from MIPLIB 2017 (Gleixner et al.), by name. The user fetches the files."""

import re
from pathlib import Path

from .records import Refusal

ENDINGS = (".mps.gz", ".mps")
SETS = {
    # Of the benchmark set, those that HiGHS finished within 60 s in a published run.
    "miplib2017": """
        app1-1 beasleyC3 binkar10_1 dano3_3 drayage-100-23 drayage-25-23 enlight_hard ex9 exp-1-500-5-5 fiball
        h80x6320d hypothyroid-k1 irp mc11 mik-250-20-75-4 mzzv11 mzzv42z n2seq36q n5-3 neos-1122047 neos-1582420
        neos-2978193-inde neos-2987310-joes neos-3083819-nubu neos-3381206-awhea neos-3627168-kasai neos-827175
        neos-860300 neos-911970 neos-950242 neos-960392 neos17 neos8 neos859080 nu25-pr12 nursesched-sprint02
        p200x1188c pg physiciansched6-2 piperout-27 roll3000 snp-02-004-104 sp150x300d swath1 uccase12
    """,
    "miplib2017-easy": """
        22433 a2c1s1 acc-tight5 b-ball beavma bienst1 bppc8-02 chromaticindex128-5 csched010 disctom f2gap201600
        f2gap801600 gr4x6 gus-sch haprp l2p12 manna81 mik-250-20-75-3 msc98-ip n2seq36f n9-3 neos-1324574
        neos-1396125 neos-1445532 neos-1593097 neos-1605061 neos-3045796-mogo neos-3118745-obra neos-3437289-erdre
        neos-3611689-kaihu neos-3696678-lyvia neos-4359986-taipa neos-4805882-barwon neos-503737 neos-5078479-escaut
        neos-5178119-nalagi neos-555343 neos-574665 neos-631517 neos-691058 neos-820879 neos-826650 neos-885086
        neos-933562 neos-953928 neos2 newdano nh97_potential ns4-pr6 opm2-z6-s1 physiciansched5-3 prod1
        railway_8_1_0 reblock420 rococoC11-011100 sp98ic supportcase16 supportcase4 timtab1CUTS umts
    """,
}


def find(selection: str, folder: Path, only: re.Pattern[str]) -> list[Path]:
    """The files of the selection's models. One that `only` leaves out need not be there."""
    if not folder.is_dir():
        raise Refusal(f"{folder} is no folder; give the one that holds the models of {selection} as --miplib FOLDER")
    files, missing = [], []
    for name in SETS[selection].split():
        wanted = [folder.resolve() / (name + ending) for ending in ENDINGS if only.search(name + ending)]
        present = [file for file in wanted if file.is_file()]
        files += present[:1]
        if wanted and not present:
            missing.append(name)
    if missing:
        raise Refusal(
            f"{folder} lacks {len(missing)} of the models of {selection}, as NAME.mps.gz or NAME.mps: "
            f"{', '.join(missing)}. Fetch them from https://miplib.zib.de, or leave them out with --only"
        )
    return files
