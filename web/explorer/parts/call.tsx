import type { ReactNode } from 'react';
import { CallAssetsDocument } from '@generated/operations';
import { rowsOf } from '../api/rows.js';
import { useAnswer } from '../api/use-answer.js';
import { useAddress } from '../frame/address.js';
import { Decoded, isRecord, isVariant } from './decoded.js';
import { Amount } from './values.js';

interface Call {
  pallet: string;
  name: string;
  fields: Record<string, unknown>;
}

/** A call within a call is a variant for its pallet, around a variant for its name. */
function asCall(value: unknown): Call | undefined {
  if (!isVariant(value) || !isVariant(value.value) || !/^[a-z]/.test(value.value.type)) return undefined;
  const { type: name, value: fields } = value.value;
  return { pallet: value.type, name, fields: isRecord(fields) ? fields : {} };
}

function callsIn(value: unknown): Call[] {
  const call = asCall(value);
  if (call) return [call, ...callsIn(call.fields)];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(callsIn) : [];
}

/** The API does not say which arguments are amounts. These are the ones of a plain transfer. */
function moneyIn({ pallet, name, fields }: Call): { localId: string; amount: string } | undefined {
  const amount = pallet === 'Balances' ? fields.value : fields.amount;
  if (!name.startsWith('transfer') || typeof amount !== 'string' || !/^\d+$/.test(amount)) return undefined;
  return { amount, localId: pallet === 'Balances' ? 'native' : localIdOf(fields.id) };
}

/** As docs/data-model.md has it. JSON from the API does not keep the order of fields, so this knows that of Sibling. */
function localIdOf(id: unknown): string {
  if (isVariant(id)) return id.value === undefined ? id.type : `${id.type}-${localIdOf(id.value)}`;
  if (isRecord(id)) return [id.id, id.pallet, id.index].map(String).join('-');
  return String(id);
}

export function DecodedCall({ name, fields }: { name: string; fields: unknown }): ReactNode {
  const [pallet, call] = name.split('.');
  const root = { type: pallet, value: { type: call, value: fields } };
  const localIds = [...new Set(callsIn(root).flatMap((each) => moneyIn(each)?.localId ?? []))];
  const assets = rowsOf(useAnswer(CallAssetsDocument, { block: useAddress().block, localIds }).data?.assets);

  function drawCall(value: unknown): ReactNode {
    const found = asCall(value);
    if (!found) return undefined;
    const money = moneyIn(found);
    // A reused id leaves in doubt which asset was meant.
    const [asset, other] = assets.filter(
      ({ pallet, localId }) => pallet === found.pallet && localId === money?.localId,
    );
    return (
      <>
        <code className="call">
          {found.pallet}.{found.name}
        </code>{' '}
        {money && asset && !other && <Amount of={money.amount} asset={asset} />}
        <Decoded value={found.fields} special={drawCall} />
      </>
    );
  }
  return <Decoded value={root} special={drawCall} />;
}
