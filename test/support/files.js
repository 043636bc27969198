const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

/** A folder that is empty before each test and gone after the last. */
function scratchFolder() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'scvc-test-'));
  const at = (name) => path.join(folder, name);
  beforeEach(() => fs.readdirSync(folder).forEach((name) => fs.rmSync(at(name), { recursive: true })));
  afterAll(() => fs.rmSync(folder, { recursive: true }));
  return {
    folder,
    at,
    list: () => fs.readdirSync(folder).sort(),
    read: (name) => fs.readFileSync(at(name), 'utf8'),
    write(name, content) {
      fs.writeFileSync(at(name), content);
      return at(name);
    },
  };
}

/** A table with ordinary arrays for columns, for `toEqual`. */
const plainTable = (table) => Object.fromEntries(Object.entries(table).map(([name, cells]) => [name, [...cells]]));

/** Matches a ScvcError. */
const failure = (code, message) => ({ name: 'ScvcError', code, message: expect.stringMatching(message) });

module.exports = { failure, plainTable, scratchFolder };
