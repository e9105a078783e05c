#include "yaml_tree.hpp"

#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <sstream>
#include <utility>

namespace tactus::support {
namespace {

using Kind = YamlNode::Kind;
using Pointer = YamlNode::Pointer;

constexpr std::size_t max_key_bytes = 256;

int line_of(const YAML::Mark& mark) { return std::max(mark.line, 0) + 1; }

/// Pairs keys with values, and applies the merge key `<<`.
std::vector<YamlNode::Entry> entries_of(const std::vector<Pointer>& keys_and_values) {
  std::vector<YamlNode::Entry> entries;
  std::map<std::string, int> lines;
  std::vector<Pointer> merged;
  for (std::size_t i = 0; i + 1 < keys_and_values.size(); i += 2) {
    const YamlNode& key = *keys_and_values[i];
    const Pointer& value = keys_and_values[i + 1];
    if (key.kind != Kind::scalar || key.text.size() > max_key_bytes) {
      throw YamlError(key.line, "expected a key, as in 'name: value', of at most 256 bytes");
    }
    // The halves that a decimal comma leaves, as in {x: 0,5, y: 0,5}, are explained later.
    const bool is_fraction = key.text.find_first_not_of("0123456789") == std::string::npos;
    const auto [first, is_new] = lines.emplace(key.text, key.line);
    if (!is_new && !is_fraction) {
      throw YamlError(key.line, "the key " + in_quotes(key.text) + " is already given on line " +
                                    std::to_string(first->second) + ": remove one of them");
    }
    if (key.text == "<<") {
      merged = value->kind == Kind::list ? value->items : std::vector{value};
    } else {
      entries.push_back({key.text, key.line, value});
    }
  }
  for (const Pointer& source : merged) {
    if (source->kind != Kind::map) {
      throw YamlError(lines["<<"], "expected the alias of a map after '<<'");
    }
    for (const YamlNode::Entry& entry : source->entries) {
      if (lines.emplace(entry.key, entry.line).second) entries.push_back(entry);
    }
  }
  return entries;
}

/// In place of YAML::Load, which has no limits, keeps duplicate keys and does not merge.
class TreeBuilder final : public YAML::EventHandler {
 public:
  Pointer root = std::make_shared<YamlNode>(YamlNode{.line = 1});

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    open(Kind::nothing, mark, anchor);
    close();
  }

  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    open(Kind::scalar, mark, anchor).text = value;
    close();
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(Kind::list, mark, anchor);
  }
  void OnSequenceEnd() override { close(); }

  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(Kind::map, mark, anchor);
  }
  void OnMapEnd() override { close(); }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchored_.find(anchor);
    if (found == anchored_.end()) {
      throw YamlError(line_of(mark), "this alias is inside the value that it stands for");
    }
    count(found->second, mark);
    add(found->second);
  }

 private:
  struct Subtree {
    std::shared_ptr<YamlNode> node;
    YAML::anchor_t anchor = YAML::NullAnchor;
    std::size_t nodes = 1;
    std::size_t depth = 1;
  };

  YamlNode& open(Kind kind, const YAML::Mark& mark, YAML::anchor_t anchor) {
    const Subtree leaf{std::make_shared<YamlNode>(YamlNode{kind, line_of(mark)}), anchor};
    count(leaf, mark);
    return *open_.emplace_back(leaf).node;
  }

  void close() {
    const Subtree tree = std::move(open_.back());
    open_.pop_back();
    YamlNode& node = *tree.node;
    if (node.kind == Kind::map) node.entries = entries_of(std::exchange(node.items, {}));
    if (tree.anchor != YAML::NullAnchor) anchored_[tree.anchor] = tree;
    add(tree);
  }

  void add(const Subtree& tree) {
    if (open_.empty()) {
      root = tree.node;
      return;
    }
    Subtree& parent = open_.back();
    parent.node->items.push_back(tree.node);
    parent.nodes += tree.nodes;
    parent.depth = std::max(parent.depth, tree.depth + 1);
  }

  void count(const Subtree& tree, const YAML::Mark& mark) {
    nodes_ += tree.nodes;
    if (nodes_ > max_yaml_nodes) {
      throw YamlError(line_of(mark), "over the limit of " + std::to_string(max_yaml_nodes) +
                                         " keys and values, counting what aliases repeat");
    }
    if (open_.size() + tree.depth > max_yaml_depth) {
      throw YamlError(line_of(mark), "nested deeper than the limit of " +
                                         std::to_string(max_yaml_depth) + " levels");
    }
  }

  std::vector<Subtree> open_;
  std::map<YAML::anchor_t, Subtree> anchored_;
  std::size_t nodes_ = 0;
};

/// yaml-cpp's words, with the mend for the usual causes.
std::string explain(const YAML::Exception& error, const std::string& text) {
  std::istringstream lines(text);
  std::string line;
  for (int i = 0; i < line_of(error.mark); ++i) std::getline(lines, line);
  const std::string indentation = line.substr(0, line.find_first_not_of(" \t"));
  std::string mend = "check the indentation, colons and quotes here and on the line above";
  if (indentation.find('\t') != std::string::npos) {
    mend = "indent with spaces, not tabs";
  } else if (line.starts_with("```")) {
    mend = "remove the Markdown fences";
  } else if (line.find('\\') != std::string::npos) {
    mend = "put text with backslashes in single quotes";
  }
  return "not valid YAML at " + in_quotes(line.substr(indentation.size())) + " (" +
         in_quotes(error.msg) + "): " + mend;
}

/// Characters that YAML would take for part of a key, or for the end of the file.
void refuse_invisible_characters(const std::string& text) {
  std::istringstream lines(text);
  int number = 1;
  for (std::string line; std::getline(lines, line); ++number) {
    if (std::ranges::any_of(line, [](unsigned char c) { return c < ' ' && c != '\t'; })) {
      throw YamlError(number, "found a control character: remove it, and save as plain text");
    }
    line = line.substr(0, line.find('#'));
    line.erase(0, line.find_first_not_of(" -"));
    if (line.starts_with("\u00A0") || line.find(":\u00A0") != std::string::npos) {
      throw YamlError(number, "found a no-break space: use ordinary spaces");
    }
  }
}

}  // namespace

Pointer parse_yaml(const std::string& text) try {
  if (text.size() > max_yaml_bytes) throw YamlError(1, "the file is over the limit of 1 MiB");
  refuse_invisible_characters(text);
  std::istringstream input(text);
  YAML::Parser parser(input);
  TreeBuilder document;
  parser.HandleNextDocument(document);
  TreeBuilder rest;
  parser.HandleNextDocument(rest);
  if (rest.root->kind != Kind::nothing || parser) {
    throw YamlError(rest.root->line, "expected the end of the file, found a second YAML document");
  }
  return document.root;
} catch (const YAML::Exception& error) {
  throw YamlError(line_of(error.mark), explain(error, text));
}

std::string in_quotes(std::string_view text) {
  std::size_t length = std::min({text.size(), text.find('\n'), std::size_t{60}});
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  std::string shown(text.substr(0, length));
  std::ranges::replace_if(shown, [](unsigned char c) { return c < ' '; }, ' ');
  return "'" + shown + (length < text.size() ? "...'" : "'");
}

}  // namespace tactus::support
