// Ticks XML trees in the real BehaviorTree.CPP engine, of version 3 or 4, with Nav2's real nodes.
// Version 3 has no ONCE, GET, bench or load.
//
// realtick < cases      one command per line in, exactly one line per command out
//   TREE <xml>          start a case                 -> "ok" | "LOAD_ERROR | message"
//   ACTS id...          register these IDs like Act, for the next TREE only -> "ok"
//   CONDS id...         the same, like Cond
//   CLIENTS 0|1         whether the next TREE's actions can run again, as service clients do -> "ok"
//   TICK args           Tree::tickExactlyOnce        -> "<status> <events...>"
//   ONCE args           Tree::tickOnce (ticks again while the wake-up signal is set)
//   HALT args           haltTree, or Humble's halt   -> "- <events...>"
//   WAIT ms             advance the clock            -> "- <events...>"
//   GET key...          read the root blackboard     -> "- key=value:type ..."
//   args: leaf=SFRK..   what the leaf's 1st, 2nd.. call in this command returns; the last letter
//                       repeats; K is SKIPPED; a leaf that is not named returns S
//         @key=N        set an int in the root blackboard first (as text, if a port made it a string)
//         +N            advance the clock by N ms first (it stands still otherwise)
//         !x            let the timers of the nodes named x elapse first, whatever their periods,
//                       and give them their signals: see `elapsed` in docs/ticks.md
//         ^x            after CLIENTS: the action x starts again if it is ticked after it has
//                       finished, where otherwise it repeats its result until it is reset
//   status: S F R K, or THROW or LOOP followed by the events and " | message"; after those the
//           case is over and its remaining commands print "DEAD"
//   events: start:x  tick:x (again, while running)  halt:x  for <Act name="x"/> (StatefulActionNode)
//           check:x  for <Cond name="x"/> (ConditionNode) and <Sync name="x"/> (SyncActionNode)
//           the words that scripts append to @log; got:VALUE or got:ERROR for <GetT in=".."/>
//   <GetT in=".."/> and <PutT value=".." out=".."/> exist for T = Int UInt Double Bool String.
//
// realtick bench FILE [TagOrName=SFR..]...
//   Unknown tags become trivial leaves (S, or the given letters in a cycle) or, with a child,
//   pass-through decorators. RateController's clock advances 10 ms per tick.
//
// realtick load FILE
//   Registers the same trivial nodes, then prints the seconds that the best of five loads took.
//
// realtick model
//   Prints the <TreeNodesModel> of the engine's built-in nodes, and of Nav2's that are linked.
#include <algorithm>
#include <cstdio>
#include <fstream>
#include <iostream>
#include <map>
#include <set>
#include <sstream>

#include "engine.h"

using namespace BT;
using std::string;

static const long VISIT_LIMIT = 10000;  // node visits per command
struct Plan { string letters; size_t calls = 0; };
static std::map<string, Plan> plans;
static std::set<string> running_again, signals;
static string events;
static long visits;
static Blackboard::Ptr board;

static NodeStatus from_letter(char c) {
  return convertFromString<NodeStatus>(c == 'F' ? "FAILURE" : c == 'R' ? "RUNNING" : c == 'K' ? "SKIPPED" : "SUCCESS");
}
static string letter(NodeStatus s) { return toStr(s) == "SKIPPED" ? "K" : toStr(s).substr(0, 1); }

static void emit(const string& event) {
  string log;
  if (board->get("log", log) && !log.empty()) { events += log; board->set("log", string()); }
  if (!event.empty()) events += " " + event;
}
static NodeStatus answer(const char* what, const TreeNode& node) {
  emit(what + node.name());
  Plan& p = plans[node.name()];
  return from_letter(p.letters.empty() ? 'S' : p.letters[std::min(p.calls++, p.letters.size() - 1)]);
}

bool is_signalled(const string& name) { return signals.count(name); }
bool check_condition(const TreeNode& node) { return answer("check:", node) == NodeStatus::SUCCESS; }

struct Act : StatefulActionNode {
  using StatefulActionNode::StatefulActionNode;
  static PortsList providedPorts() { return {}; }
  NodeStatus onStart() override { return answer("start:", *this); }
  NodeStatus onRunning() override { return answer("tick:", *this); }
  // Humble's navigator leaves it to an action to become idle, as Nav2's own do.
  void onHalted() override { emit("halt:" + name()); resetStatus(); }
};
// Like Act, but for `^x`. A StatefulActionNode cannot be made to run again.
struct Client : ActionNodeBase {
  Client(const string& n, const NodeConfig& c) : ActionNodeBase(n, c) {}
  static PortsList providedPorts() { return {}; }
  NodeStatus tick() override {
    if (isStatusCompleted(status()) && !running_again.count(name())) return status();
    return answer(status() == NodeStatus::RUNNING ? "tick:" : "start:", *this);
  }
  void halt() override {
    if (status() == NodeStatus::RUNNING) emit("halt:" + name());
    resetStatus();
  }
};
struct Sync : SyncActionNode {
  Sync(const string& n, const NodeConfig& c) : SyncActionNode(n, c) {}
  static PortsList providedPorts() { return {}; }
  NodeStatus tick() override { return answer("check:", *this); }
};

template <class T> void register_ports(BehaviorTreeFactory& f, const string& type) {
  f.registerSimpleAction("Get" + type, [](TreeNode& n) {
    T v{};
    std::ostringstream text;
    if (n.getInput("in", v)) text << v; else text << "ERROR";
    emit("got:" + text.str());
    return NodeStatus::SUCCESS;
  }, {InputPort<T>("in")});
  f.registerSimpleAction("Put" + type, [](TreeNode& n) {
    return n.setOutput("out", n.getInput<T>("value").value()) ? NodeStatus::SUCCESS : NodeStatus::FAILURE;
  }, {InputPort<T>("value"), OutputPort<T>("out")});
}

static void guard(Tree& tree, long limit) {
  visit_nodes(tree, [limit](TreeNode* node) {
    after_each_tick(node, [limit] { if (++visits > limit) throw std::runtime_error("too many node visits"); });
  });
}
// Fires the timers that are due or named, outer nodes first.
static void fire_timers(Tree& tree, const std::set<string>& named) {
  if (named.empty() && fake_timers.empty()) return;
  std::set<const void*> nodes;
  visit_nodes(tree, [&](TreeNode* node) { nodes.insert(node); });
  visit_nodes(tree, [&](TreeNode* node) {
    bool is_named = named.count(node->name());
    if (is_named) elapse_nav2(node);
    for (auto& [id, timer] : std::map(fake_timers)) {
      bool is_own = *std::prev(nodes.upper_bound(timer.queue)) == node;  // a queue is a member of its node
      if (is_own && (is_named || timer.due_ms <= fake_now_ms) && fake_timers.erase(id)) timer.handler(false);
    }
  });
}
static string one_line(string s) { std::replace(s.begin(), s.end(), '\n', ' '); return s; }

static int serve() {
  std::unique_ptr<BehaviorTreeFactory> factory;
  std::unique_ptr<Tree> tree;
  std::vector<string> acts, conds;
  bool has_clients = false;
  auto drop = [&] {  // ~Tree halts, and a halt can throw (TryCatch ticks in it)
    plans.clear(); running_again.clear(); visits = 0;
    try { if (tree) tree->haltTree(); tree.reset(); } catch (std::exception&) { tree.release(); }
    events.clear();
  };
  for (string line; std::getline(std::cin, line); std::fflush(stdout)) {
    std::istringstream in(line);
    string command, out = "-", message;
    if (!(in >> command)) continue;
    if (command == "ACTS" || command == "CONDS") {
      for (string id; in >> id;) (command == "ACTS" ? acts : conds).push_back(id);
      std::puts("ok");
      continue;
    }
    if (command == "CLIENTS") {
      in >> has_clients;
      std::puts("ok");
      continue;
    }
    if (command == "TREE") {
      drop();
      factory = std::make_unique<BehaviorTreeFactory>();
      register_nav2(*factory);
      register_nav2_on_mocks(*factory);
      factory->registerNodeType<Sync>("Sync");
      register_ports<int>(*factory, "Int"); register_ports<unsigned>(*factory, "UInt");
      register_ports<double>(*factory, "Double"); register_ports<bool>(*factory, "Bool");
      register_ports<string>(*factory, "String");
      board = Blackboard::create(); board->set("log", string()); fake_now_ms = 0;
      acts.push_back("Act"); conds.push_back("Cond");
      try {
        for (auto* ids : {&acts, &conds}) for (auto& id : *ids) factory->unregisterBuilder(id);
        for (auto& id : acts) {
          if (has_clients) factory->registerNodeType<Client>(id); else factory->registerNodeType<Act>(id);
        }
        for (auto& id : conds) factory->registerSimpleCondition(id, [](TreeNode& n) { return answer("check:", n); });
        tree = std::make_unique<Tree>(factory->createTreeFromText(line.substr(line.find("TREE") + 4), board));
        guard(*tree, VISIT_LIMIT);
        std::puts("ok");
      } catch (std::exception& e) { std::printf("LOAD_ERROR | %s\n", one_line(e.what()).c_str()); }
      acts.clear(); conds.clear(); has_clients = false;
      continue;
    }
    if (!tree) { std::puts("DEAD"); continue; }
    plans.clear(); running_again.clear(); visits = 0;
    try {
      if (command == "WAIT") {
        int ms = 0; in >> ms;
        fake_now_ms += ms;
        fire_timers(*tree, {});
#ifndef VERSION_3
      } else if (command == "GET") {
        for (string key; in >> key;) {
          auto entry = board->getEntry(key);
          string text = !entry ? "MISSING" : entry->value.empty() ? "EMPTY"
            : entry->value.tryCast<string>().value_or("?") + ":" + demangle(entry->value.type());
          emit(key + "=" + text);
        }
#endif
      } else if (command == "TICK" || command == "ONCE" || command == "HALT") {
        signals.clear();
        for (string arg; in >> arg;) {
          size_t eq = arg.find('=');
          if (arg[0] == '+') fake_now_ms += std::stoi(arg);
          else if (arg[0] == '!') signals.insert(arg.substr(1));
          else if (arg[0] == '^') running_again.insert(arg.substr(1));
          else if (eq == string::npos) throw std::runtime_error("bad argument " + arg);
          else if (arg[0] == '@') {
            string key = arg.substr(1, eq - 1), value = arg.substr(eq + 1);
            if (is_text_key(*board, key)) board->set(key, value); else board->set(key, std::stoi(value));
          }
          else if (arg.find_first_not_of("SFRK", eq + 1) != string::npos) throw std::runtime_error("bad argument " + arg);
          else plans[arg.substr(0, eq)].letters = arg.substr(eq + 1);
        }
        fire_timers(*tree, signals);
        if (command == "HALT") halt_as_host(*tree);
#ifndef VERSION_3
        else if (command == "ONCE") out = letter(tree->tickOnce());
#endif
        else out = letter(tick_once(*tree));
      } else throw std::runtime_error("unknown command " + command);
    } catch (std::exception& e) {
      out = visits > VISIT_LIMIT ? "LOOP" : "THROW";
      message = " | " + one_line(e.what());
    }
    emit("");
    std::puts((out + events + message).c_str());
    events.clear();
    if (!message.empty()) drop();
  }
  drop();
  return 0;
}

// ---- bench and load
#ifndef VERSION_3
#include "tinyxml2.h"

struct Trivial : ActionNodeBase {
  std::vector<NodeStatus> cycle;
  size_t next = 0;
  Trivial(const string& n, const NodeConfig& c, const string& letters) : ActionNodeBase(n, c) {
    for (char l : letters) cycle.push_back(from_letter(l));
  }
  NodeStatus tick() override { if (next == cycle.size()) next = 0; return cycle[next++]; }
  void halt() override { resetStatus(); }
};

static void register_all_in(const char* file, BehaviorTreeFactory& factory) {
  register_nav2(factory);
  tinyxml2::XMLDocument doc;
  if (doc.LoadFile(file) != tinyxml2::XML_SUCCESS || !doc.RootElement()) throw std::runtime_error(doc.ErrorStr());
  std::map<string, std::pair<bool, PortsList>> unknown;  // tag -> has a child, ports
  std::function<void(tinyxml2::XMLElement*)> scan = [&](tinyxml2::XMLElement* parent) {
    for (auto* e = parent->FirstChildElement(); e; scan(e), e = e->NextSiblingElement()) {
      string tag = e->Name();
      if (tag != "SubTree" && e->Attribute("ID")) tag = e->Attribute("ID");
      if (factory.manifests().count(tag)) continue;
      unknown[tag].first = e->FirstChildElement();
      for (auto* a = e->FirstAttribute(); a; a = a->Next())
        if (IsAllowedPortName(a->Name())) unknown[tag].second.insert(InputPort(a->Name()));
    }
  };
  for (auto* t = doc.RootElement()->FirstChildElement("BehaviorTree"); t; t = t->NextSiblingElement("BehaviorTree")) scan(t);
  for (auto& [tag, info] : unknown) {
    if (info.first) factory.registerSimpleDecorator(tag, [](NodeStatus s, TreeNode&) { return s; }, info.second);
    else factory.registerBuilder({NodeType::ACTION, tag, info.second, {}}, [tag = tag](const string& n, const NodeConfig& c) {
      string letters = plans[plans[n].letters.empty() ? tag : n].letters;
      return std::make_unique<Trivial>(n, c, letters.empty() ? "S" : letters);
    });
  }
}

static int load(const char* file) {
  BehaviorTreeFactory factory;
  register_all_in(file, factory);
  std::ostringstream text;
  text << std::ifstream(file).rdbuf();
  std::chrono::duration<double> best = std::chrono::hours(1);
  for (int run = 0; run < 5; run++) {
    auto start = std::chrono::steady_clock::now();
    Tree tree = factory.createTreeFromText(text.str());
    best = std::min<decltype(best)>(best, std::chrono::steady_clock::now() - start);
  }
  std::printf("%f\n", best.count());
  return 0;
}

static int bench(int argc, char** argv) {
  for (int i = 3; i < argc; i++) {
    string arg = argv[i];
    plans[arg.substr(0, arg.find('='))].letters = arg.substr(arg.find('=') + 1);
  }
  BehaviorTreeFactory factory;
  register_all_in(argv[2], factory);
  auto step = [](Tree& tree) { fake_now_ms += 10; tree.tickExactlyOnce(); };

  long nodes = 0, total = 0;  // count visits on a guarded copy, time an unguarded one
  Tree counted = factory.createTreeFromFile(argv[2]), tree = factory.createTreeFromFile(argv[2]);
  counted.applyVisitor([&](TreeNode*) { nodes++; });
  guard(counted, 1000000);
  for (int i = 0; i < 1000; i++) { visits = 0; step(counted); total += visits; }
  auto cpu_ns = [] { timespec t; clock_gettime(CLOCK_THREAD_CPUTIME_ID, &t); return t.tv_sec * 1e9 + t.tv_nsec; };
  long ticks = std::max(100L, 500000000L / total / 100 * 100);
  std::vector<double> runs;
  for (int r = 0; r < 9; r++) {
    double start = cpu_ns();
    for (long i = 0; i < ticks; i++) step(tree);
    runs.push_back((cpu_ns() - start) / ticks);
  }
  std::sort(runs.begin(), runs.end());
  std::printf("engine=%s nodes=%ld visits_per_tick=%.1f ns_per_tick=%.0f (median of 9; min %.0f, max %.0f) ns_per_visit=%.0f\n",
              LibraryVersionString(), nodes, total / 1e3, runs[4], runs[0], runs[8], runs[4] / (total / 1e3));
  return 0;
}

#endif

static int model() {
  BehaviorTreeFactory factory;
  register_nav2(factory);
  register_nav2_on_mocks(factory);
#ifdef VERSION_3
  // It leaves out the nodes that it knows as its own.
  const_cast<std::set<string>&>(factory.builtinNodes()).clear();
  std::puts(writeTreeNodesModelXML(factory).c_str());
#else
  std::puts(writeTreeNodesModelXML(factory, true).c_str());
#endif
  return 0;
}

int main(int argc, char** argv) {
  std::cout.rdbuf(std::cerr.rdbuf());  // the engine prints warnings to std::cout
  try {
    if (argc == 1) return serve();
#ifndef VERSION_3
    if (argc >= 3 && string(argv[1]) == "bench") return bench(argc, argv);
    if (argc == 3 && string(argv[1]) == "load") return load(argv[2]);
#endif
    if (argc == 2 && string(argv[1]) == "model") return model();
    std::fputs("usage: realtick < cases | realtick bench FILE [TagOrName=SFR..]... | realtick load FILE | realtick model\n", stderr);
  } catch (std::exception& e) { std::fprintf(stderr, "realtick: %s\n", e.what()); }
  return 2;
}
