<?xml version="1.0" encoding="UTF-8"?>
<KmsResponse xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Id="response" Version="1.0.0">
<UserUri>sip:mcptt@example.org</UserUri>
<KmsUri>kms.example.org</KmsUri>
<Time>2025-06-02T10:00:02</Time>
<ClientReqUrl>https://kms.example.org/keymanagement/identity/v1/init</ClientReqUrl>
<KmsMessage>
<KmsInit Version="1.0.0">
<KmsCertificate Version="1.1.0" Role="Root">
<KmsUri>kms.example.org</KmsUri>
<UserIdFormat>2</UserIdFormat>
<UserKeyPeriod>2592000</UserKeyPeriod>
<UserKeyOffset>0</UserKeyOffset>
<PubEncKey>04744ecfcdfff27138918df4184251b06d3d9a939d448110c976e0b7056e30e39ddb2c58fd3dd8cb854e642f23dd6b81556fdce3f1141abc0bc31847f773176306e4452ed09e332d14c7426adf6899ae1d00b7f245811e19daa69a57582081585495a67b69333000e07a8186e49bdde8131a3f16e880638879ce47d27ff2575641810ff80fbc3c9f4568fec5ed2ffafb6eed541c31f271e1fb0f31b888a96d47ae4466b37406951d4cc5c10e649f7c0e09a5be89dc23d3b7980e2734e8d42bfb03d52ce4a873d27d9cdce98ddad6046933623d39ad9dbf9a5a8c36cc56de41c18b4bb3bf8749ff778d87f40245157ffd1286f6e024810f0ba1d839e9a06b4fde0d</PubEncKey>
<PubAuthKey>041bda6a03d00beb67ffe5a6fc86040af54be71aedef3a2f07552a6cae6395155c1f5cd8ea7f6d5aee6ffb319c664d42d9a572422969f56a578fb327f375f16cd7</PubAuthKey>
<ParameterSet>1</ParameterSet>
</KmsCertificate>
</KmsInit>
</KmsMessage>
</KmsResponse>
