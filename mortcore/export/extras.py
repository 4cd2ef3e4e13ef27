"""The files that an export may hold besides its core. Nothing heavy is imported, so --help can list them."""

EXTRAS = {
    "report": "A report to read or print: data, method, judgements, effects, warnings and limitations",
    "workbook": "The results as one Excel workbook",
    "tables": "Death probabilities q(x,t) and improvement scales by single age and year, as CSV grids",
    "xtbml": "The same tables in XTbML, the format of the SOA's table library",
    "paths": "Every simulated path's all-cause rates and life expectancy, as CSV",
    "cause-paths": "Every simulated path's rates by cause, as Parquet",
}
DEFAULT_EXTRAS = ("report", "workbook", "tables", "xtbml")
