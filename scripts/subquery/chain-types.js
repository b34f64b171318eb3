// How SubQuery's polkadot.js is told to read a block. The mappings decode it themselves, from the bytes.

/** The second field holds the node's answer as it came. */
const SignedBlock = {
  _alias: { raw: 'block' },
  block: 'Block',
  raw: 'Json',
  justifications: 'Option<Justifications>',
};

/**
 * polkadot.js takes no transaction extension from the metadata, and so fails on Kreivo's transactions, in another way
 * for each runtime. SubQuery itself needs only the timestamp, which is the second inherent.
 */
const KREIVO = { 'kreivo-parachain': { Block: { header: 'Header', extrinsics: '(Extrinsic, Extrinsic)' } } };

/** The project's own chain types, if it has any, with these added. */
export function hostChainTypes({ types, typesSpec, typesAlias, typesBundle, typesChain } = {}) {
  return {
    types: { ...types, SignedBlock },
    typesSpec: { ...KREIVO, ...typesSpec },
    typesAlias,
    typesBundle,
    typesChain,
  };
}
