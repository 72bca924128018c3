"""The network and its commodities: types, validation, presets and a generator."""
