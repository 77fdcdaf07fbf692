<?xml version="1.0"?>
<ruleset name="Sluicegate">
  <file>.</file>
  <arg name="extensions" value="php"/>
  <rule ref="PSR12">
    <!-- A must-use plugin is one file, which both declares and registers its hooks. -->
    <exclude name="PSR1.Files.SideEffects"/>
  </rule>
  <rule ref="Generic.Files.LineLength">
    <properties>
      <property name="lineLimit" value="100"/>
      <property name="absoluteLineLimit" value="100"/>
    </properties>
  </rule>
  <rule ref="Generic.PHP.RequireStrictTypes"/>
  <rule ref="Generic.CodeAnalysis.UnusedFunctionParameter"/>
</ruleset>
