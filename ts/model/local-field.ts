import { runNow } from '../native/addon';
import { sitesOf } from '../native/gwr-operations';
import type { Coefficients, LocalField, ModelState } from './state';

/** Builds the index once, and returns the local regressions at places in the user's coordinates. */
export function localRegressions(state: ModelState, { mass, model, weighting }: LocalField) {
  const predictor = runNow('gwrPredictor', { ...sitesOf(state, mass), model, weighting });
  return ({ x, y }: { x: Float64Array; y: Float64Array }): Coefficients => {
    const { beta, siteCovariance, undetermined } = runNow('gwrPredict', { predictor, x, y });
    const unsupported = undetermined.map((directions) => Number(directions === model.terms));
    return { ...state.coefficients, beta, siteCovariance, unsupported };
  };
}
