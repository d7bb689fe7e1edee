/** Rewrites the checked-in files that follow from the source. Tests fail while they are out of date. */
import { writeFileSync } from "node:fs";
import { API_LISTING_FILE, apiListing } from "./api-listing.js";
import { jsonSchemas } from "./json-schemas.js";

for (const [path, text] of Object.entries(jsonSchemas())) writeFileSync(path, text);
writeFileSync(API_LISTING_FILE, apiListing());
