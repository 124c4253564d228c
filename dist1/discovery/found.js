/** A node of which a directory knows little more than the address. */
export const foundNode = (address, facts = {}) => ({
    id: address,
    address,
    weight: 1,
    zone: undefined,
    labels: {},
    metadata: {},
    ...facts,
});
