export { default } from "dormouse-pm/hal/esp32/self-test/main";
