// A plug-in that keeps clang-tidy's checks out of the templates and functions of the system's
// headers. It would discard what they find there anyway, but the search takes most of its time.

#include <clang/AST/ASTConsumer.h>
#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/Frontend/FrontendPluginRegistry.h>

namespace {

using Declarations = std::vector<clang::Decl *>;

/// bugprone-forward-declaration-namespace holds our declarations against these.
void add_plain_classes(clang::Decl *declaration, Declarations &scope) {
  if (llvm::isa<clang::NamespaceDecl, clang::LinkageSpecDecl>(declaration))
    for (clang::Decl *member : llvm::cast<clang::DeclContext>(declaration)->decls())
      add_plain_classes(member, scope);
  else if (declaration->getKind() == clang::Decl::CXXRecord &&
           declaration->getLexicalDeclContext()->isFileContext())
    scope.push_back(declaration);
}

class OwnScope : public clang::ASTConsumer {
public:
  void HandleTranslationUnit(clang::ASTContext &context) override {
    Declarations scope;
    for (clang::Decl *declaration : context.getTranslationUnitDecl()->decls())
      if (const clang::SourceLocation place = declaration->getLocation();
          place.isValid() && !context.getSourceManager().isInSystemHeader(place))
        scope.push_back(declaration);
      else
        add_plain_classes(declaration, scope);
    context.setTraversalScope(scope);
  }
};

class OwnCodeOnly : public clang::PluginASTAction {
protected:
  std::unique_ptr<clang::ASTConsumer> CreateASTConsumer(clang::CompilerInstance &,
                                                        llvm::StringRef) override {
    return std::make_unique<OwnScope>();
  }

  bool ParseArgs(const clang::CompilerInstance &, const std::vector<std::string> &) override {
    return true;
  }

  ActionType getActionType() override { return AddBeforeMainAction; }
};

const clang::FrontendPluginRegistry::Add<OwnCodeOnly> registration("own-code-only", "");

} // namespace
