import assert from "node:assert/strict";
import { compileEagerly } from "./eager.ts";

const SOURCE = `const early=hoisted(2);
class Base{name(){return"base"}}
class Counter extends Base{first=this.#next();total=this.add(1);static made=new this().total;
#next(){return 7}add(by){return(this.total??0)+by}get twice(){return this.total*2}
name(){return super.name()+"!"}async*items(){yield 1}static of(){return new this}["com"+"puted"](){return 3}"a b"(){return 4}}
function hoisted(n){function inner(){return n}return inner()*2}async function*many(){yield*[1,2]}
const key="k",plain={key,m(a,{b=()=>5}={}){return this.key+a+b()},async later(){return 6},get g(){return 8},
__proto__(){return 9},[key](){return 10},f:function own(n){return n?own(n-1):11}};
const curried=a=>b=>\`\${a}\${(()=>b)()}\`,c=Counter.of();
class Late extends Base{k=5;m=async({n}={n:1})=>this.k+n;constructor(){const f=async()=>this.k;super();this.f=f}
up(){return(async()=>super.name())()}all(){return(async()=>arguments.length)()}}
const late=new Late,{m}=late,bare=async n=>({n}),nested=async()=>()=>new Late().k;
export default[await m(),await late.f(),await late.up(),await late.all(1,2),await bare(3),bare.name,(await nested())(),
early,c.first,c.twice,Counter.made,c.name(),await Array.fromAsync(c.items()),c.computed(),c["a b"](),
Object.keys(Counter.prototype),Object.keys(c),c.add.name,hoisted.name,await Array.fromAsync(many()),plain.m(1),
await plain.later(),plain.g,plain.__proto__(),Object.keys(plain),plain.k(),plain.f(2),curried(1)(2)];`;

const valueOf = async (source: string) => (await import(`data:text/javascript,${encodeURIComponent(source)}`)).default;

Deno.test("a module means the same with all its functions eager", async () => {
  const eager = compileEagerly(SOURCE, new Set(Array.from(SOURCE, (_, index) => index + 1)));
  assert.deepEqual(await valueOf(eager), await valueOf(SOURCE));
  for (
    const form of [
      "var hoisted=(function(",
      "#next=(function(",
      "{add:(function(",
      "later:(async function(",
      "bare=(async function(",
    ]
  ) {
    assert.ok(eager.includes(form), form);
  }
});

Deno.test("functions that were not asked for stay as they are", () => {
  assert.ok(compileEagerly(SOURCE, new Set()).endsWith(SOURCE));
});
