"""The runner of flexible job shops."""

import sys

from support import BINARY, ROOT, Desk

TWO_JOBS = "2 2 1.5\n2 2 1 3 2 5 1 2 2\n2 1 2 4 2 1 2 2 6\n"


class JobShops(Desk):
    def solve(self, text, status=0):
        (self.folder / "shop.fjs").write_text(text)
        script = ROOT / "benches/job_shops.py"
        return self.call(sys.executable, script, "shop.fjs", "--solvers", "ovenbird", "--binary", BINARY, status=status)

    def test_a_shop_is_read_and_proved(self):
        self.assertIn("shop\tovenbird\t6\t6\n", self.solve(TWO_JOBS))

    def test_a_file_with_too_few_or_too_many_numbers_is_refused(self):
        for text in (TWO_JOBS[:-3], TWO_JOBS + "7"):
            self.assertIn("shop.fjs: this is not a flexible job shop", self.solve(text, status=1))
