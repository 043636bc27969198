import { recordAhead } from '../api/model';
import { readModel } from './saved-model';
import { print } from './terminal';

export async function run(path: string, { text }: { text?: boolean }): Promise<void> {
  const model = await readModel(path);
  await recordAhead(model, {});
  await print(text ? model.summary() : JSON.stringify(model.describe(), null, 2));
}
