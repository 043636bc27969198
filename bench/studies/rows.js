/** The size of every data set under --quick. */
const QUICK_ROWS = 150;

const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([k, v]) => [k, change(v)]));
const keepRows = (table, keep) => mapValues(table, (column) => column.filter((_, row) => keep(row)));

module.exports = { QUICK_ROWS, mapValues, keepRows };
