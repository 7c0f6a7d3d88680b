<?xml version="1.0" encoding="UTF-8"?>
<!-- What `prober thesaurus tree` makes its HTML with. `format xml` shows the input. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="html" encoding="UTF-8" indent="yes" doctype-system="about:legacy-compat"/>

  <xsl:template match="/tree">
    <html>
      <head>
        <meta name="viewport" content="width=device-width, initial-scale=1"/>
        <title><xsl:value-of select="term/termName"/></title>
        <style>
          body { font: 16px/1.5 system-ui, sans-serif; max-width: 50rem; margin: 2rem auto; padding: 0 1rem; }
          ul ul { list-style: none; border-left: 1px solid #ccd; padding-left: 1.2rem; }
          body > ul { list-style: none; padding: 0; }
          small { color: #556; }
        </style>
      </head>
      <body>
        <h1><xsl:value-of select="term/termName"/></h1>
        <p><xsl:value-of select="@title"/></p>
        <ul><xsl:apply-templates select="term"/></ul>
      </body>
    </html>
  </xsl:template>

  <xsl:template match="term">
    <li>
      <xsl:value-of select="termName"/>
      <xsl:text> </xsl:text>
      <small>
        <xsl:value-of select="termID"/>
        <xsl:if test="@note"> (<xsl:value-of select="@note"/>)</xsl:if>
      </small>
      <xsl:if test="term"><ul><xsl:apply-templates select="term"/></ul></xsl:if>
    </li>
  </xsl:template>
</xsl:stylesheet>
