import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { Validator } from "@cfworker/json-schema";
import { parse } from "yaml";
import { API_LISTING_FILE, apiListing } from "../scripts/api-listing.js";
import { jsonSchemas } from "../scripts/json-schemas.js";

const read = (path) => readFileSync(path, "utf8");
const validator = (name) => new Validator(JSON.parse(read(`schemas/${name}.schema.json`)), "7");

describe('the files that "npm run generate" writes', () => {
  it("has the current JSON Schemas", () => {
    for (const [path, text] of Object.entries(jsonSchemas())) assert.equal(read(path), text);
  });

  it("has the current API listing", () => assert.equal(read(API_LISTING_FILE), apiListing()));

  it("has schemas that accept the examples", () => {
    for (const example of readdirSync("examples")) {
      assert.deepEqual(validator("board").validate(JSON.parse(read(`examples/${example}/board.json`))).errors, []);
      for (const name of readdirSync(`examples/${example}/scenarios`))
        assert.deepEqual(
          validator("scenario").validate(parse(read(`examples/${example}/scenarios/${name}`))).errors,
          [],
          name,
        );
    }
  });

  it("has schemas that refuse mistakes", () => {
    const board = (more) => validator("board").validate({ format: 1, chip: "esp32", ...more }).valid;
    assert.ok(board({ rails: { aux: { settleTime: "5 ms" } } }));
    for (const mistake of [
      { chip: "z80" },
      { rail: {} },
      { buttons: { a: {} } },
      { rails: { aux: { settleTime: "5" } } },
    ])
      assert.ok(!board(mistake), JSON.stringify(mistake));
    for (const step of [{ wait: 5 }, { pres: "a" }, { wait: "1s", press: "a" }, { repeat: { times: 1, steps: [{}] } }])
      assert.ok(!validator("scenario").validate({ steps: [step] }).valid, JSON.stringify(step));
  });
});
