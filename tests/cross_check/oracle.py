"""HiGHS as the tests' oracle: for each path on standard input, a line with the answer to that model."""

import sys

import highspy

Status = highspy.HighsModelStatus


def solve(model: highspy.HighsLp, presolve: bool) -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("time_limit", 60.0)
    highs.setOptionValue("presolve", "on" if presolve else "off")
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", 0.0)
    # At the default, a big-M row lets the optimum slip by more than the tests allow.
    highs.setOptionValue("mip_feasibility_tolerance", 1e-9)
    highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
    highs.passModel(model)
    highs.run()
    return highs


def answer(path: str, presolve: bool) -> str:
    reader = highspy.Highs()
    reader.setOptionValue("output_flag", False)
    if reader.readModel(path) == highspy.HighsStatus.kError:
        return "unreadable"
    model = reader.getLp()
    highs = solve(model, presolve)
    status = highs.getModelStatus()
    if status == Status.kModelEmpty and model.num_row_ == 0:
        return f"optimal {model.offset_!r}"
    if status == Status.kOptimal:
        return f"optimal {highs.getObjectiveValue()!r}"
    if status not in (Status.kInfeasible, Status.kUnbounded, Status.kUnboundedOrInfeasible):
        return str(status)
    # HiGHS does not always tell these apart, but a run without an objective does.
    model.col_cost_ = [0.0] * model.num_col_
    if solve(model, presolve).getModelStatus() != Status.kOptimal:
        return "infeasible"
    return "unbounded"


def main() -> None:
    print("ready", flush=True)
    for line in sys.stdin:
        presolve, path = line.rstrip("\n").split(" ", 1)
        print(answer(path, presolve == "true"), flush=True)


if __name__ == "__main__":
    main()
