import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { count, figure, fixed } from '../../base/figures';
import type { Description } from '../../summary/describe';
import { listingsOf } from '../../summary/listings';
import { interpolates, leftOutSentences } from '../../summary/quality';
import type { FitRecord } from '../../model/record';
import { describe, findings, formula, METHOD_TITLES, summarize } from '../../summary/summary';
import type { Shape } from '../regions/shape';
import { responseLabel } from './labels';
import { escape, linked, tableOf } from './markup';
import { MOST_ROWS_DRAWN, payloadOf } from './pack';

/** scripts/build-js.js bundles these from page/. */
const asset = (name: string) => readFileSync(join(__dirname, name), 'utf8');

function inSample(fit: Description): string {
  const { measures, ols, counting } = fit;
  if (interpolates(fit)) return '. It passes through nearly every row, so judge it by held-out error.';
  const quality = ({ r2, rmse, deviance }: typeof ols) =>
    counting
      ? `deviance ${fixed(deviance, 1)}, ${fixed(100 * r2, 1)}% explained`
      : `R² ${fixed(r2, 3)}, RMSE ${figure(rmse, 3)}`;
  const plain = counting ? 'With constant coefficients' : 'Least squares';
  return `: ${quality(measures)}. ${plain}: ${quality(ols)}.`;
}

function headline(fit: Description): string {
  const { method, rows, counting, leftOut } = fit;
  const quality = leftOut ? `. ${leftOutSentences(fit).join(' ')}` : inSample(fit);
  const scale = counting
    ? ` Coefficients are on the ${counting.family === 'binomial' ? 'log-odds' : 'log'} scale.`
    : '';
  const thinned = rows > MOST_ROWS_DRAWN ? ` The figures show about ${count(MOST_ROWS_DRAWN, 'row')}.` : '';
  return `${METHOD_TITLES[method]} on ${count(rows, 'row')}${quality}${scale}${thinned}`;
}

/**
 * One page that needs nothing else: its policy forbids any request, and any script but its own. `shapes` are the
 * input's polygons.
 */
export function renderReport(record: FitRecord, shapes?: Shape[]): string {
  const script = asset('page.js');
  const hash = createHash('sha256').update(script).digest('base64');
  const fit = describe(record);
  const title = escape(fit.terms.length === 1 ? responseLabel(record) : formula(fit));
  const tables = fit.terms.flatMap((term) => listingsOf(term, fit).map(tableOf)).join('\n');
  const found = findings(fit).map((finding) => `<p class="finding">${linked(finding)}</p>`);
  const warnings = record.warnings.map(({ message }) => `<p class="warning">${escape(message)}</p>`);
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<title>${title}</title>
<style>${asset('page.css')}</style>
</head>
<body>
<header>
<h1>${title}</h1>
${found.join('\n')}
<p>${escape(headline(fit))}</p>
${warnings.join('\n')}
</header>
<main id="figures"><noscript>The figures need JavaScript.</noscript></main>
${tables && `<section id="listings"><h2>Tables</h2><div class="listings">${tables}</div></section>`}
<section id="summary">
<h2>Summary</h2>
<pre>${escape(summarize(record, false, fit))}</pre>
</section>
<div id="tooltip" role="tooltip" hidden></div>
<script id="payload" type="application/json">${JSON.stringify(payloadOf(record, fit, shapes)).replaceAll('<', '\\u003c')}</script>
<script>${script}</script>
</body>
</html>
`;
}
