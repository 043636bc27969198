/** The text of a GeoJSON FeatureCollection, in pieces. `crs` says what its positions are in. */
export function* collectionText(features: Iterable<object>, crs?: unknown): Generator<string> {
  yield `{"type":"FeatureCollection",${crs === undefined ? '' : `"crs":${JSON.stringify(crs)},`}"features":[`;
  let separator = '';
  for (const feature of features) {
    yield `${separator}\n${JSON.stringify({ type: 'Feature', ...feature })}`;
    separator = ',';
  }
  yield '\n]}\n';
}
