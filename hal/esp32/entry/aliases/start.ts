export { default } from "dormouse-pm/hal/esp32/entry/start";
