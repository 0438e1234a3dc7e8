// Prints the seconds that mistreevous takes, at best, to convert a file to JSON text.
const fs = require("node:fs");
const { convertMDSLToJSON } = require("mistreevous");

const source = fs.readFileSync(process.argv[2], "utf8");
const times = Array.from({ length: 5 }, () => {
  const start = performance.now();
  JSON.stringify(convertMDSLToJSON(source));
  return performance.now() - start;
});
console.log(Math.min(...times) / 1000);
