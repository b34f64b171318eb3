// Subsquid looks for the entities in this module.
module.exports = { ...require('../entities').schemas };
