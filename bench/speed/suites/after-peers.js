// The peers of the suites `features` and `after`: R's mgcv and gstat, and GDAL. Those that are not installed are left out.
const { execFileSync, spawnSync } = require('node:child_process');
const path = require('node:path');
const { IN_MGCV } = require('./kinds');

/** `timed` prints a line for each task that the work does. Starting R is never counted. */
const PRELUDE = String.raw`
  files <- commandArgs(trailingOnly = TRUE)
  read <- function(file) {
    rows <- read.csv(file)
    for (name in intersect(c("zone", "group"), names(rows))) rows[[name]] <- factor(rows[[name]])
    rows
  }
  small <- read(files[1]); large <- read(files[2]); fresh <- read(files[3])
  timed <- function(tasks, work, count = 1, before = 0)
    cat(paste(tasks, before + system.time(work)[["elapsed"]] / count), sep = "\n")`;

const mgcvFits = ({ terms = '', family = 'gaussian' } = {}, rows) => `
  form <- y ~ s(s1, s2, k = min(200, nrow(small) / 5)) + s(s1, s2, by = x, k = min(50, nrow(small) / 10)) ${terms}
  timed("fit", model <- bam(form, data = ${rows}, family = ${family}, discrete = TRUE))`;

/** The time to predict does not depend on the rows that were fitted, so it fits the fewer. */
const mgcvPredicts = (kind) => `${mgcvFits(IN_MGCV[kind], 'small')}
  timed(c("predict", "explain"), predict(model, fresh, se.fit = TRUE))`;

const MGCV_REST = `
  timed("command", write.csv(cbind(fresh, predict(model, read(files[3]), se.fit = TRUE)), files[4]))
  timed("row", for (i in 1:50) predict(model, fresh[i, ], se.fit = TRUE, discrete = FALSE), 50)
  making <- system.time(design <- predict(model, fresh, type = "lpmatrix"))[["elapsed"]]
  timed("draw", design %*% t(rmvn(100, coef(model), vcov(model))), before = making)
  timed("total", { sums <- colSums(design); sums %*% vcov(model) %*% sums }, before = making)
  timed("refit", bam(form, data = large, sp = model$sp, discrete = TRUE))`;

/** From as many neighbours as we krige from, and as we draw a field from. */
const GSTAT = `
  local <- function(...) krige(y ~ x, ~ s1 + s2, large, fresh, vgm(0.25, "Exp", 0.1, 0.09), debug.level = 0, ...)
  timed(c("predict", "explain", "map"), local(nmax = 60))
  timed("draw", local(nmax = 23, nsim = 100, beta = c(0, 1)))`;

function inR(name, script, files) {
  if (spawnSync('Rscript', ['-e', `find.package("${name}")`]).status !== 0) return [];
  const input = `library(${name})${PRELUDE}${script}\n`;
  const env = { ...process.env, OMP_NUM_THREADS: '1' };
  const lines = execFileSync('Rscript', ['-', ...files], { input, env, encoding: 'utf8', stdio: 'pipe' });
  return Array.from(lines.matchAll(/^(\w+) (\S+)$/gm), ([, task, seconds]) => ({ task, name, seconds: +seconds }));
}

/** The cells alone, which regions would still have to join, and segments to take apart. */
function voronoi(file) {
  const sql = `select ST_VoronojDiagram(ST_Collect(geometry)) from "${path.parse(file).name}"`;
  const places = ['-oo', 'X_POSSIBLE_NAMES=s1', '-oo', 'Y_POSSIBLE_NAMES=s2'];
  const words = ['-f', 'GeoJSON', '/vsistdout/', file, ...places, '-dialect', 'sqlite', '-sql', sql];
  const start = performance.now();
  if (spawnSync('ogr2ogr', words, { stdio: 'ignore' }).status !== 0) return [];
  const seconds = (performance.now() - start) / 1000;
  return ['regions', 'segments'].map((task) => ({ task, name: "GDAL's Voronoi cells", seconds }));
}

/** [{ task, name, seconds }], on the large workload. */
function peerSeconds(kind, small, large, folder) {
  const files = [small.fitFile, large.fitFile, large.freshFile, path.join(folder, 'peer.csv')];
  if (kind !== 'plain') return inR('mgcv', mgcvPredicts(kind), files);
  return [
    ...inR('mgcv', mgcvPredicts(kind) + MGCV_REST, files),
    ...inR('gstat', GSTAT, files),
    ...voronoi(large.fitFile),
  ];
}

/** Undefined without mgcv. */
const mgcvFitSeconds = (kind, small, { fitFile }) =>
  inR('mgcv', mgcvFits(IN_MGCV[kind], 'large'), [small.fitFile, fitFile, fitFile])[0]?.seconds;

module.exports = { mgcvFitSeconds, peerSeconds };
