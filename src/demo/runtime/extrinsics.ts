import { createHash } from 'node:crypto';
import { type Hex, toHex } from '../../chain/values.js';
import { concat } from '../bytes.js';
import { codecOf, DEMO_RUNTIME } from '../metadata/build.js';
import { extensionsType } from '../metadata/encode.js';
import { depositFee, withdrawFee } from '../pallets/balances.js';
import { accountOf, ACCOUNTS } from '../pallets/system.js';
import { EXTENSIONS } from '../shapes/types.js';
import { encodeCall } from './calls.js';
import type { DispatchError } from './failure.js';
import type { State } from './state.js';
import { type AccountId, addressOf, type Call, signed, variant } from './values.js';

const BARE_V4 = Uint8Array.of(0x04);
const SIGNED_V4 = Uint8Array.of(0x84);
const EXTENSIONS_TYPE = extensionsType(DEMO_RUNTIME);
const BASE_FEE = 400_000_000n;
const FEE_PER_BYTE = 3_000_000n;
const WEIGHT = { ref_time: 250_000_000n, proof_size: 4_000n };

export function applyInherent(state: State, call: Call): Hex {
  state.dispatch(variant('system', variant('None')), call);
  reportOutcome(state, 'Mandatory', undefined);
  return toHex(codecOf('Bytes').enc(concat(BARE_V4, encodeCall(call))));
}

/** Returns the encoded extrinsic, or nothing if the signer cannot pay for it, which keeps it out of any block. */
export function applySigned(state: State, who: AccountId, call: Call): Hex | undefined {
  const { nonce } = accountOf(state, who);
  const extrinsic = encodeSigned(who, nonce, encodeCall(call));
  const fee = BASE_FEE + FEE_PER_BYTE * BigInt(extrinsic.length);
  if (state.transactional(() => withdrawFee(state, who, fee))) return undefined;

  state.set(ACCOUNTS, [who], { ...accountOf(state, who), nonce: nonce + 1 });
  const error = state.transactional(() => state.dispatch(signed(who), call));
  depositFee(state, fee);
  state.emit('TransactionPayment', 'TransactionFeePaid', { who, actual_fee: fee, tip: 0n });
  reportOutcome(state, 'Normal', error);
  return toHex(extrinsic);
}

function encodeSigned(who: AccountId, nonce: number, call: Uint8Array): Uint8Array {
  const carried: Record<string, unknown> = {
    CheckMortality: variant('Immortal'),
    CheckNonce: nonce,
    ChargeAssetTxPayment: { tip: 0n, asset_id: undefined },
  };
  // No one holds a private key: the signature only has the right length.
  const signature = toHex(createHash('sha512').update(`${who} ${nonce}`).digest());
  return codecOf('Bytes').enc(
    concat(
      SIGNED_V4,
      codecOf('MultiAddress').enc(addressOf(who)),
      codecOf('MultiSignature').enc(variant('Sr25519', signature)),
      codecOf(EXTENSIONS_TYPE).enc(EXTENSIONS.map(([identifier]) => carried[identifier])),
      call,
    ),
  );
}

function reportOutcome(state: State, dispatchClass: 'Mandatory' | 'Normal', error: DispatchError | undefined): void {
  const info = { weight: WEIGHT, class: variant(dispatchClass), pays_fee: variant('Yes') };
  state.emit('System', error ? 'ExtrinsicFailed' : 'ExtrinsicSuccess', { dispatch_error: error, dispatch_info: info });
}
