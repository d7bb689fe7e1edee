/** The GUIDs that Windows gives the built-in settings. */
export const SETTING_GUIDS = Object.freeze({
  powerSource: "5D3E9A59-E9D5-4B00-A6BD-FF34FF516548",
  batteryPercentage: "A7AD8041-B45A-4CAE-87A3-EECBB468A9E1",
  lid: "BA3E0F4D-B817-4094-A2D1-D56379E6A0F3",
  displayState: "6FE69556-704A-47A0-8F24-C28D936FDA47",
  powerSaving: "E00958C0-C213-4ACE-AC77-FECCED2EEEA5",
  userPresence: "786E8A1D-B427-4344-9207-09E70BDCBEA9",
});
