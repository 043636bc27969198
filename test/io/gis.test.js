const { zipSync } = require('fflate');
const { fit, readTable } = require('../../dist');
const { failure, scratchFolder } = require('../support/files');
const { box, dbf, geoPackage, parquet, shpAndShx, wkb } = require('../support/gis-files');
const { readAll, rewrite } = require('../support/reading');
const { varyingTable } = require('../support/varying-data');

const scratch = scratchFolder();
const DEGREES =
  'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],' +
  'PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]';
const METRES = `PROJCS["NAD_1983_UTM_Zone_16N",${DEGREES},UNIT["Meter",1.0]]`;
const LONG = '617700169958293503';
/** A shapefile's rings run the other way from GeoJSON's. */
const rewound = (rings) => rings.map((ring) => ring.toReversed());
const point = (...coordinates) => ({ type: 'Point', coordinates });
const refusal = (path, message, options) =>
  expect(readAll(path, options)).rejects.toMatchObject(failure('INVALID_FILE', message));

/** Writes the parts, and gives the path of the first. */
const shapefile = (parts) => Object.entries(parts).map(([ending, bytes]) => scratch.write(`t.${ending}`, bytes))[0];

describe('shapefiles', () => {
  const [land, lake, island, pond] = [
    box(0, 0, 10, 10),
    box(1, 1, 6, 6).reverse(),
    box(2, 2, 5, 5),
    box(3, 3, 4, 4).reverse(),
  ];
  const fields = [
    ['code', 'C', ['01001', '13001', '']],
    ['cell', 'N', [LONG, '2', '3']],
    ['price', 'N', ['1.50', '****', '-2e3']],
    ['sold', 'D', ['20200131', '', '00000000']],
    ['new', 'L', ['T', 'n', '?']],
  ];
  const parts = { ...shpAndShx([[pond, land, lake, island], [7, 8, 9], null]), dbf: dbf(fields) };
  const center = (100 * 5 - 25 * 3.5 + 9 * 3.5 - 1 * 3.5) / (100 - 25 + 9 - 1);
  const table = {
    code: ['01001', '13001', ''],
    cell: [LONG, '2', '3'],
    price: [1.5, NaN, -2000],
    sold: ['2020-01-31', '', ''],
    new: [1, 0, NaN],
    longitude: [expect.closeTo(center, 12), 7, NaN],
    latitude: [expect.closeTo(center, 12), 8, NaN],
  };

  test('any of the parts gives the table, with or without the index', async () => {
    shapefile({ shp: parts.shp, DBF: parts.dbf });
    expect(await readAll(scratch.at('t.shp'))).toEqual({ table, warnings: [] });
    shapefile({ shx: parts.shx });
    for (const name of ['t.shp', 't.DBF', 't.shx']) expect((await readAll(scratch.at(name))).table).toEqual(table);
  });

  test('GeoJSON output has each hole in its own polygon, and each cell in its own type', async () => {
    const { text } = await rewrite(shapefile(parts), scratch.at('out.geojson'));
    const { features } = JSON.parse(text);
    expect(features.map(({ geometry }) => geometry)).toEqual([
      {
        type: 'MultiPolygon',
        coordinates: [
          [land, lake],
          [island, pond],
        ].map(rewound),
      },
      point(7, 8, 9),
      null,
    ]);
    expect(features[1].properties).toEqual({ code: '13001', cell: 2, price: null, sold: null, new: false });
    expect(text).toContain(`"cell":${LONG},`);
  });

  test('a deleted row takes its shape with it', async () => {
    const { table: rest } = await readAll(shapefile({ ...parts, dbf: dbf(fields, { deleted: [0] }) }));
    expect(rest).toMatchObject({ cell: [2, 3], longitude: [7, NaN] });
  });

  const omsk = Buffer.from('ceecf1ea', 'hex');
  const named = (name, language) => ({ ...shpAndShx([[1, 2]]), dbf: dbf([['town', 'C', [name]]], { language }) });
  test.each([
    ['a .cpg file', { ...named(omsk), cpg: 'ANSI 1251\r\n' }, 'Омск'],
    ['an ISO page in a .cpg file', { ...named(Buffer.from([0xa3])), cpg: '88592' }, 'Ł'],
    ['the language byte', named(omsk, 0xc9), 'Омск'],
    ['UTF-8 under a careless language byte', named('Омск', 0x03), 'Омск'],
    ["GDAL's usual language byte", named(Buffer.from('N\xeemes \x80', 'latin1'), 0x57), 'Nîmes €'],
  ])('the encoding comes from %s', async (_, files, town, ...warnings) => {
    expect(await readAll(shapefile(files))).toMatchObject({ table: { town: [town] }, warnings });
  });

  test('an unclear encoding must be named', async () => {
    await refusal(shapefile(named(omsk)), /\.dbf table is not UTF-8.*encoding/);
    expect((await readAll(scratch.at('t.shp'), { encoding: 'windows-1251' })).table.town).toEqual(['Омск']);
  });

  test('a zip archive may hold it in a folder, beside clutter and other layers', async () => {
    const inside = (stem, files) =>
      Object.entries(files).map(([ending, bytes]) => [`${stem}.${ending}`, Buffer.from(bytes)]);
    const entries = [
      ...inside('data/areas', { ...parts, prj: METRES }),
      ...inside('data/towns', { ...named(omsk), cpg: '1251' }),
      ...inside('__MACOSX/data/._areas', { shp: 'x' }),
      ...inside('README', { txt: 'x' }),
    ];
    const path = scratch.write('t.zip', zipSync(Object.fromEntries(entries)));
    expect(await readAll(path)).toEqual({ table, warnings: ['SKIPPED_SHEETS'], space: 'plane' });
    expect(await readAll(path, { sheet: 'Towns' })).toMatchObject({ table: { town: ['Омск'] }, space: undefined });
  });

  test('parts that are missing or do not match are named', async () => {
    await refusal(shapefile({ shp: parts.shp }), /no \.dbf file/);
    await refusal(shapefile({ ...parts, dbf: named('a').dbf }), /3 shapes, but 1 row/);
    await refusal(shapefile({ ...parts, shp: parts.shp.subarray(0, -12) }), /cut short/);
    await refusal(shapefile({ ...parts, dbf: parts.dbf.subarray(0, -12) }), /cut short/);
  });
});

describe('the declared system', () => {
  const data = varyingTable({ rows: 40 });
  const cells = (name) => [name, 'N', data[name].map(String)];
  const parts = {
    ...shpAndShx(data.lon.map((lon, i) => [lon - 90, data.lat[i]])),
    dbf: dbf(['y', 'a', 'u', 'v'].map(cells)),
  };
  const MODEL = { response: 'y', covariates: ['a'], method: 'gwr', neighbors: 20 };
  const plain = { ...data, lon: data.lon.map((lon) => lon - 90) };
  const fittedIn = async (space, coordinates = ['lon', 'lat']) =>
    (await fit(plain, { ...MODEL, coordinates, space })).fitted;

  test.each([
    [DEGREES, 'lonlat'],
    [METRES, 'plane'],
  ])('chooses the space, even for a copy of the table', async (prj, space) => {
    const table = await readTable(shapefile({ ...parts, prj }));
    const model = await fit({ ...table, more: data.b }, MODEL);
    expect(model.fitted).toEqual(await fittedIn(space));
    expect(model.predict(table).predicted).toEqual(model.fitted);
  });

  test("yields to the user's space, and says nothing of other columns", async () => {
    const table = await readTable(shapefile({ ...parts, prj: DEGREES }));
    expect((await fit(table, { ...MODEL, space: 'section' })).fitted).toEqual(await fittedIn('section'));
    expect((await fit(table, { ...MODEL, coordinates: ['u', 'v'] })).fitted).toEqual(
      await fittedIn('plane', ['u', 'v']),
    );
  });

  test('follows from the positions when absent, and is ignored when the positions belie it', async () => {
    expect((await fit(await readTable(shapefile(parts)), MODEL)).fitted).toEqual(await fittedIn('lonlat'));
    const metres = { ...shpAndShx([[5e5, 4e6]]), dbf: dbf([['a', 'N', ['1']]]), prj: DEGREES };
    expect(await readAll(shapefile(metres))).toMatchObject({ space: undefined, warnings: ['IGNORED_SYSTEM'] });
  });

  test('counts in GeoJSON that is passed as an object', async () => {
    const features = data.y.map((y, i) => ({
      geometry: point(plain.lon[i], data.lat[i]),
      properties: { y, a: data.a[i] },
    }));
    const crs = { type: 'name', properties: { name: 'urn:ogc:def:crs:OGC:1.3:CRS84' } };
    expect((await fit({ type: 'FeatureCollection', crs, features }, MODEL)).fitted).toEqual(await fittedIn('lonlat'));
  });

  test.each([
    ['degrees', DEGREES, undefined, []],
    ['a code', `${METRES.slice(0, -1)},AUTHORITY["EPSG","26916"]]`, 'urn:ogc:def:crs:EPSG::26916', []],
    ['a definition alone', METRES, METRES, ['NOT_LONGITUDE_LATITUDE']],
  ])('goes into GeoJSON output: %s', async (_, prj, name, expected) => {
    const { text, warnings } = await rewrite(shapefile({ ...parts, prj }), scratch.at('out.geojson'));
    expect([JSON.parse(text).crs?.properties.name, warnings]).toEqual([name, expected]);
  });

  test.each([
    [['lon', 'lat'], 'plane', false],
    [['x', 'y'], 'lonlat', false],
    [['x', 'y'], 'plane', true],
    [['lat', 'lon'], 'plane', true],
    [['x', 'depth'], undefined, true],
  ])("a table's points at %j in space %s are warned of: %s", async (coordinates, space, warned) => {
    const input = scratch.write('t.csv', 'lon,lat,x,y,depth\n8,47,1,2,500\n');
    const { warnings } = await rewrite(input, scratch.at('out.geojson'), { coordinates, space });
    expect(warnings).toEqual(warned ? ['NOT_LONGITUDE_LATITUDE'] : []);
  });
});

describe('GeoPackage', () => {
  const areas = { type: 'MultiPolygon', coordinates: [[box(0, 0, 2, 2)], [box(4, 0, 6, 2)]] };
  const layers = [
    {
      name: 'my towns',
      srs: 7,
      columns: 'cell INTEGER, code TEXT, price REAL, new BOOLEAN',
      rows: [
        [areas, '1', '13001', 1.5, 1],
        [null, LONG, null, null, 0],
      ],
    },
    { name: 'wells', srs: 4326, columns: 'depth REAL', rows: [[point(8, 47), 12]] },
    { name: 'plots', srs: 0, columns: 'depth REAL', rows: [[point(NaN, NaN), 12]] },
  ];

  test('a layer gives its cells, its centroids and its space', async () => {
    const path = scratch.write('t.gpkg', await geoPackage(layers));
    expect(await readAll(path)).toEqual({
      table: {
        cell: ['1', LONG],
        code: ['13001', ''],
        price: [1.5, NaN],
        new: [1, 0],
        longitude: [3, NaN],
        latitude: [1, NaN],
      },
      warnings: ['SKIPPED_SHEETS'],
      space: 'plane',
    });
    expect(await readAll(path, { sheet: 'wells' })).toMatchObject({ table: { longitude: [8] }, space: 'lonlat' });
    expect(await readAll(path, { sheet: 3 })).toMatchObject({ table: { longitude: [NaN] }, space: undefined });
  });

  test('GeoJSON output keeps the geometry, the types and the system, from a zipped file too', async () => {
    const path = scratch.write('t.zip', zipSync({ 't.gpkg': await geoPackage(layers.slice(0, 1)) }));
    const { text, warnings } = await rewrite(path, scratch.at('out.geojson'));
    expect(JSON.parse(text)).toMatchObject({
      crs: { properties: { name: 'urn:ogc:def:crs:EPSG::32632' } },
      features: [
        {
          geometry: { ...areas, coordinates: areas.coordinates.map(rewound) },
          properties: { cell: 1, code: '13001', price: 1.5, new: true },
        },
        { geometry: null },
      ],
    });
    expect([text.includes(`"cell":${LONG},`), warnings]).toEqual([true, []]);
  });

  test('a file that another program has open is read, with a warning', async () => {
    scratch.write('t.gpkg-wal', 'edits');
    const path = scratch.write('t.gpkg', (await geoPackage([layers[1]])).fill(2, 18, 20));
    expect(await readAll(path)).toMatchObject({ table: { depth: [12] }, warnings: ['UNSAVED_EDITS'] });
  });

  test('a view, which might never end, is not run', async () => {
    const endless = `CREATE VIEW v AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n;
      INSERT INTO gpkg_contents VALUES ('v', 'features')`;
    await refusal(scratch.write('t.gpkg', await geoPackage([], endless)), /'v' is a view/);
  });
});

describe('Parquet', () => {
  test.each(['SNAPPY', 'GZIP', 'BROTLI', 'UNCOMPRESSED'])(
    'every type of column is read across groups: %s',
    async (codec) => {
      const bytes = parquet(`{
      codec: '${codec}', rowGroupSize: 2, compressors: { GZIP: zlib.gzipSync, BROTLI: zlib.brotliCompressSync },
      columnData: [
        { name: 'x', type: 'DOUBLE', data: [0.1, null, Infinity] },
        { name: 'count', type: 'INT64', data: [1n, 2n, -3n] },
        { name: 'cell', type: 'INT64', data: [1n, null, ${LONG}n] },
        { name: 'code', type: 'STRING', data: ['01001', null, 'Nîmes'] },
        { name: 'new', type: 'BOOLEAN', data: [true, false, null] },
        { name: 'sold', type: 'TIMESTAMP', data: [new Date('2020-01-31'), new Date('2020-01-31T12:00Z'), null] },
      ] }`);
      expect((await readAll(scratch.write('t.parquet', bytes))).table).toEqual({
        x: [0.1, NaN, NaN],
        count: [1, 2, -3],
        cell: ['1', '', LONG],
        code: ['01001', '', 'Nîmes'],
        new: [1, 0, NaN],
        sold: ['2020-01-31', '2020-01-31T12:00:00.000Z', ''],
      });
    },
  );

  test.each([
    [undefined, 'lonlat'],
    [null, undefined],
    [{ type: 'ProjectedCRS', id: { authority: 'EPSG', code: 3857 } }, 'plane'],
  ])('GeoParquet with the system %j is in space %s', async (crs, space) => {
    const geo = JSON.stringify({ primary_column: 'shape', columns: { shape: { encoding: 'WKB', crs } } });
    const bytes = parquet(`{ kvMetadata: [{ key: 'geo', value: '${geo}' }], columnData: [
      { name: 'shape', type: 'BYTE_ARRAY', data: [Uint8Array.of(${[...wkb(point(8, 47))]}), null] },
      { name: 'x', data: [1, 2] }] }`);
    const table = { x: [1, 2], longitude: [8, NaN], latitude: [47, NaN] };
    expect(await readAll(scratch.write('t.parquet', bytes))).toEqual({ table, warnings: [], space });
  });
});

describe('a column of geometry', () => {
  const column = (...cells) =>
    scratch.write('t.csv', `id,WKT\n${cells.map((cell, id) => `${id},"${cell}"\n`).join('')}`);

  test.each([
    ['POINT (1 2)', 1, 2],
    ['point z(1 2 3)', 1, 2],
    ['POINT(1e0 -2.5 3 4)', 1, -2.5],
    ['POINT EMPTY', NaN, NaN],
    ['MULTIPOINT (0 0, (4 2))', 2, 1],
    ['MULTILINESTRING((0 0 7,4 2 7))', 2, 1],
    ['LINESTRING M (0 0 9, 3 0 9, 3 1 9)', (3 * 1.5 + 3) / 4, 0.5 / 4],
    ['POLYGON ((0 0, 3 0,\n 0 6, 0 0))', 1, 2],
    ['MULTIPOLYGON (((0 0, 2 0, 2 2, 0 2, 0 0)), ((4 0, 6 0, 6 2, 4 2, 4 0)))', 3, 1],
    ['GEOMETRYCOLLECTION (POINT (9 9), POLYGON ((0 0, 3 0, 0 6, 0 0)))', 1, 2],
    [
      wkb({
        type: 'LineString',
        coordinates: [
          [0, 0],
          [4, 2],
        ],
      }).toString('hex'),
      2,
      1,
    ],
    ['00000003e93ff000000000000040000000000000004008000000000000', 1, 2],
  ])('%s stands at %d, %d', async (text, x, y) => {
    expect((await readAll(column('', text))).table).toMatchObject({ longitude: [NaN, x], latitude: [NaN, y] });
  });

  test.each([
    ['SRID=4326;POINT(1 2)', 'lonlat'],
    ['SRID=3857;POINT(1 2)', 'plane'],
    ['0101000020E6100000000000000000F03F0000000000000040', 'lonlat'],
    ['POINT(1 2)', undefined],
  ])('%s is in space %s', async (text, space) => {
    expect(await readAll(column(text))).toMatchObject({ table: { longitude: [1] }, space });
  });

  test('a damaged cell leaves the table readable, and a code that only looks binary is no geometry', async () => {
    const cells = ['POINT (1 2)', 'POINT (1 2'];
    expect(await readAll(column(...cells))).toEqual({
      table: { id: [0, 1], WKT: cells },
      warnings: ['SKIPPED_GEOMETRY'],
    });
    expect((await readAll(column('POINT (1 2) or so'))).warnings).toEqual(['SKIPPED_GEOMETRY']);
    const digest = `01${'ab'.repeat(31)}`;
    expect(await readAll(column(digest))).toEqual({ table: { id: [0], WKT: [digest] }, warnings: [] });
  });

  test('it becomes the geometry of GeoJSON, and stays as it was in CSV', async () => {
    const path = column('LINESTRING (0 0, 4 2)');
    expect(JSON.parse((await rewrite(path, scratch.at('out.geojson'))).text).features).toEqual([
      {
        type: 'Feature',
        geometry: {
          type: 'LineString',
          coordinates: [
            [0, 0],
            [4, 2],
          ],
        },
        properties: { id: 0 },
      },
    ]);
    expect((await rewrite(path, scratch.at('out.csv'))).text).toBe('id,WKT\n0,"LINESTRING (0 0, 4 2)"\n');
  });
});

describe('odd GeoJSON', () => {
  const polygon = (...rings) => ({ type: 'Polygon', coordinates: rings });
  const along = (latitude, ...longitudes) => longitudes.map((longitude) => [longitude, latitude]);
  const collection = (geometry, more) =>
    scratch.write('t.json', JSON.stringify({ type: 'FeatureCollection', ...more, features: [{ geometry }] }));

  test.each([
    ['a polar cap', polygon([...along(-90, -180, 180), ...along(-70, 180, 90, 0, -90, -180)]), 0, -80],
    ['a cap of four corners', polygon(box(-180, 70, 180, 90)), 0, 80],
    ['a ring round the pole', polygon(along(70, -180, -90, 0, 90, 179, -180)), 0, 80],
    ['a wide band', polygon([...along(0, -175, -50, 50, 175), ...along(10, 175, 50, -50, -175)]), 0, 5],
    ['a shape across 180°', polygon(box(172, 0, -176, 10)), 178, 5],
    [
      'a shape cut at 180°',
      { type: 'MultiPolygon', coordinates: [[box(176, 0, 180, 2)], [box(-180, 0, -172, 2)]] },
      -178,
      1,
    ],
    ['a polygon without area', polygon(along(1, 0, 4, 0)), 2, 1],
    ['an empty point', point(), NaN, NaN],
    ['a point of nulls', point(null, null), NaN, NaN],
    ['an empty polygon', polygon([]), NaN, NaN],
    ['an empty collection', { type: 'GeometryCollection', geometries: [] }, NaN, NaN],
  ])('%s has its centroid', async (_, geometry, x, y) => {
    const near = (value) => [Number.isNaN(value) ? NaN : expect.closeTo(value, 9)];
    expect((await readAll(collection(geometry))).table).toEqual({ longitude: near(x), latitude: near(y) });
  });

  test('a plane has no 180°', async () => {
    const crs = { type: 'name', properties: { name: 'EPSG:3857' } };
    expect((await readAll(collection(polygon(box(-176, 0, 172, 10)), { crs }))).table.longitude).toEqual([-2]);
  });

  test('long identifiers keep their digits, in and out', async () => {
    const feature = `{"id":${LONG},"geometry":null,"properties":{"cell":-${LONG},"near":[${LONG}],"key":${LONG}.0}}`;
    const path = scratch.write('t.json', `{"type":"FeatureCollection","name":"cells","features":[${feature}]}`);
    expect((await readAll(path)).table).toMatchObject({ cell: [`-${LONG}`], near: [`[${LONG}]`], key: [`${LONG}.0`] });
    const { text } = await rewrite(path, scratch.at('out.geojson'));
    expect(text).toBe(`{"type":"FeatureCollection","name":"cells","features":[\n${feature}\n]}\n`);
  });
});

test.each([
  ['GRIB\0\0\0\x02', /GRIB.*gdal_translate/],
  ['ncols 2\nnrows 2\n1 2\n3 4\n', /ASCII grid.*gdal_translate/],
  ['<?xml version="1.0"?>\n<kml>', /KML.*ogr2ogr/],
  ['RDX3\nX\n', /R's own.*write\.csv/],
  [zipSync({ 'content.xml': Buffer.from('x') }), /\.ods.*Save it/],
  [zipSync({ 'photo.jpg': Buffer.from('x') }), /holds no table.*photo\.jpg/],
])('a format that is not read is named, with a way to convert it (%#)', (content, message) =>
  refusal(scratch.write('t', Buffer.from(content, 'latin1')), message),
);
