// The library's calls that the suite `formats` times. As a program, it makes the one that its arguments name.
const path = require('node:path');

const CALLS = {
  read: (folder, ...files) => require('../../../dist').readTable(files.map((file) => path.join(folder, file))),

  /** As the command reads its input and writes it out again. */
  async convert(folder, output) {
    const input = await require('../../../dist/io/read-table').readDataset([path.join(folder, 'sales.csv')], {});
    const location = input.columns.map(({ values }) => values).slice(0, 2);
    await require('../../../dist/io/writing/write-table').writeTable(path.join(folder, output), input, [], location);
  },
};

const call = (folder, [name, ...words]) => CALLS[name](folder, ...words);

if (require.main === module) call('.', process.argv.slice(2));

module.exports = { call };
