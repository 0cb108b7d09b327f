// The sheet reader's advice names flags of `routestream import`. Here those are controls.

const CONTROLS = {
  date: "Day",
  timezone: "Time zone",
  "date-order": "03/04 means",
  decimal: "1.250 means",
  "small-hours": "1–3 o'clock means",
  "repeated-hour": "An hour that occurs twice",
  sheet: "Workbook's sheet",
  encoding: "Code page",
  "dated-ids": "Standing orders",
  "cancel-missing": "Cancel missing orders",
};
const FLAG = `--(${Object.keys(CONTROLS).join("|")})(?![\\w-])`;

/** A line of the reader's, with each flag replaced by the control that does the same. */
export const inPageWords = (line) =>
  line
    .replace(/(?:pass )?--column '([^']*)=metadata'/g, "choose “not used in planning” for “$1”")
    .replace(/(?:with|as in) --column(?: '[^']*')?/g, "under Columns")
    .replace(
      /(?:pass )?--column '([^']*)=([\w.]+)'/g,
      (_, header, field) => `choose “${fieldInWords(field)}” for “${header}”`,
    )
    .replace(new RegExp(`pass ${FLAG}.*`), (_, flag) => `use “${CONTROLS[flag]}”`)
    .replace(new RegExp(FLAG, "g"), (_, flag) => `“${CONTROLS[flag]}”`);

export const fieldInWords = (field) => field.replace(/[._]/g, " ");
